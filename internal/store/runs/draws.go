package runs

import (
	"fmt"
	"math"
	"slices"

	"github.com/bsmmcmc/bsmmcmc/diagnostics"
	"github.com/bsmmcmc/bsmmcmc/internal/data/table"
	"github.com/bsmmcmc/bsmmcmc/internal/store/folder"
)

// Draws holds chains of equal length.
type Draws struct {
	// Columns names the parameters, and then lprior and the sampler's columns.
	Columns []string
	Chains  []int         // the chains' numbers
	Values  [][][]float64 // by column, chain and iteration
}

// Len returns the number of draws in a chain.
func (d *Draws) Len() int {
	if len(d.Values) == 0 || len(d.Chains) == 0 {
		return 0
	}
	return len(d.Values[0][0])
}

// Column returns a column by chain and iteration, or nil if there is none.
func (d *Draws) Column(name string) [][]float64 {
	if j := slices.Index(d.Columns, name); j >= 0 {
		return d.Values[j]
	}
	return nil
}

// Draws returns a posterior run's draws. Those of an unfinished run are the
// saved ones, of the chains that have any, cut to the shortest of them.
func (r *Run) Draws() (*Draws, error) {
	if r.Kind != folder.Posterior {
		return nil, fmt.Errorf("%s is a fit by maximum likelihood, which has no draws; make a run with sample", r.name())
	}
	if !r.Finished {
		return r.savedDraws()
	}
	t, err := r.Table(DrawsFile)
	if err != nil {
		return nil, err
	}
	const keys = 3
	n, names := r.Settings.Draws, t.Names()
	if t.Len() != n*len(r.Chains) || len(names) < keys+len(r.Parameters) ||
		!slices.Equal(names[keys:keys+len(r.Parameters)], r.Parameters) ||
		slices.ContainsFunc(t.Columns, func(c *table.Column) bool { return c.Kind == table.Text }) {
		return nil, r.mismatch(DrawsFile)
	}
	d := &Draws{Columns: names[keys:], Chains: r.ChainNumbers()}
	for i := range t.Len() {
		if t.Columns[0].Num[i] != float64(d.Chains[i/n]) || t.Columns[1].Num[i] != float64(i%n+1) {
			return nil, r.mismatch(DrawsFile)
		}
	}
	for _, c := range t.Columns[keys:] {
		d.Values = append(d.Values, slices.Collect(slices.Chunk(c.Num, n)))
	}
	return d, nil
}

func (r *Run) savedDraws() (*Draws, error) {
	d, shortest := &Draws{}, math.MaxInt
	for _, c := range r.Chains {
		files := chainFiles{r.Folder.Path(folder.State), c.Number}
		saved, err := files.readCheckpoint()
		if err != nil {
			return nil, err
		}
		if saved == nil || saved.Draws == 0 {
			continue
		}
		columns, err := files.readDraws(saved)
		if err != nil {
			return nil, err
		}
		if len(columns) < len(r.Parameters) {
			return nil, files.damaged(drawsSuffix)
		}
		if d.Values == nil {
			d.Columns, d.Values = r.Parameters, make([][][]float64, len(r.Parameters))
		}
		for j := range d.Values {
			d.Values[j] = append(d.Values[j], columns[j])
		}
		d.Chains, shortest = append(d.Chains, c.Number), min(shortest, int(saved.Draws))
	}
	for _, column := range d.Values {
		for i := range column {
			column[i] = column[i][:shortest]
		}
	}
	return d, nil
}

// Saved returns how many draws each chain of an unfinished run has saved.
func (r *Run) Saved() ([]int, error) {
	counts := make([]int, len(r.Chains))
	for i, c := range r.Chains {
		saved, err := chainFiles{r.Folder.Path(folder.State), c.Number}.readCheckpoint()
		if err != nil {
			return nil, err
		}
		if saved != nil {
			counts[i] = int(saved.Draws)
		}
	}
	return counts, nil
}

// SummaryTable returns the content of a posterior's summary.parquet.
func SummaryTable(names []string, summaries []diagnostics.Summary) *table.Table {
	type summary = diagnostics.Summary
	column := func(name string, get func(summary) float64) *table.Column {
		return table.Numbers(name, pluck(summaries, get))
	}
	return table.New(
		table.Texts("name", names),
		column("mean", func(s summary) float64 { return s.Mean }),
		column("sd", func(s summary) float64 { return s.SD }),
		column("q5", func(s summary) float64 { return s.Q5 }),
		column("median", func(s summary) float64 { return s.Median }),
		column("q95", func(s summary) float64 { return s.Q95 }),
		column("rhat", func(s summary) float64 { return s.Rhat }),
		column("ess_bulk", func(s summary) float64 { return s.ESSBulk }),
		column("ess_tail", func(s summary) float64 { return s.ESSTail }),
		column("mcse_mean", func(s summary) float64 { return s.MCSEMean }),
		table.Texts("reason", pluck(summaries, func(s summary) string { return s.Reason })),
	)
}

// table returns the content of draws.parquet.
func (d *Draws) table() *table.Table {
	var chain, iteration, draw []int32
	for _, number := range d.Chains {
		for i := range d.Len() {
			chain, iteration, draw = append(chain, int32(number)), append(iteration, int32(i+1)), append(draw, int32(len(draw)+1))
		}
	}
	columns := []*table.Column{table.Integers(".chain", chain), table.Integers(".iteration", iteration), table.Integers(".draw", draw)}
	for k, name := range d.Columns {
		columns = append(columns, table.Numbers(name, slices.Concat(d.Values[k]...)))
	}
	return table.New(columns...)
}
