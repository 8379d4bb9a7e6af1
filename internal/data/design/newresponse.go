package design

import (
	"slices"

	"github.com/bsmmcmc/bsmmcmc/internal/data/table"
	"github.com/bsmmcmc/bsmmcmc/internal/text"
	"github.com/bsmmcmc/bsmmcmc/internal/text/warn"
	"github.com/bsmmcmc/bsmmcmc/warning"
)

// WithResponse returns a recipe that also reads the response of new rows.
func (d *Data) WithResponse() (*Recipe, error) {
	r := *d.Recipe
	p, err := r.plan()
	if err != nil {
		return nil, err
	}
	r.outcomes, r.SqueezeN = columnsOf(p.outcomes...), d.SqueezeN()
	return &r, nil
}

func (r *Recipe) respondNew(out *NewData, p *plan) error {
	var needed []*table.Column
	for _, name := range r.outcomes {
		if len(p.outcomes) == 1 { // an empty end of an interval is a bound
			needed = append(needed, out.Table.Column(name))
		}
	}
	n := out.Table.Len()
	missing, _ := gaps(needed, n)
	keep, lacking := partition(out.Table, missing)
	if lacking != nil {
		out.Warnings = append(out.Warnings, warn.Facts{Rows: lacking, Value: float64(len(lacking))}.New(warning.MissingValues,
			"no log-likelihood for %s, for a missing response; fill it in to get one", text.Rows(lacking)))
	}
	d := &Data{Recipe: r, Table: out.Table.Take(keep), unfitted: true}
	if len(keep) > 0 {
		if err := d.respond(newEvaluator(d.Table, r, false), p); err != nil {
			return err
		}
	}
	spread := func(values []float64) []float64 {
		all := slices.Repeat([]float64{0.5}, n)
		for k, i := range keep {
			all[i] = values[k]
		}
		return all
	}
	if out.Y = spread(d.Y); d.Lower != nil {
		out.Lower, out.Upper = spread(d.Lower), spread(d.Upper)
	}
	for i, lacks := range missing {
		out.Missing[i] = out.Missing[i] || lacks
	}
	return nil
}
