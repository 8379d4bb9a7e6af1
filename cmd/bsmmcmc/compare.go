package main

import (
	"cmp"
	"errors"
	"math"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"sync/atomic"

	"github.com/spf13/cobra"
	"golang.org/x/sync/errgroup"

	"github.com/bsmmcmc/bsmmcmc/internal/cli"
	"github.com/bsmmcmc/bsmmcmc/internal/data/design"
	"github.com/bsmmcmc/bsmmcmc/internal/data/table"
	"github.com/bsmmcmc/bsmmcmc/internal/store/runs"
	"github.com/bsmmcmc/bsmmcmc/internal/text/jsonx"
	"github.com/bsmmcmc/bsmmcmc/mle"
	"github.com/bsmmcmc/bsmmcmc/model"
)

func init() { register(compareVerb) }

type compareFlags struct {
	model    modelFlags
	sampling samplingFlags
	loo      bool
}

func compareVerb(a *app) *cobra.Command {
	var f compareFlags
	cmd := &cobra.Command{
		Use:   "compare (DATA FORMULA | RUN RUN...)",
		Short: "Rank families, or saved runs",
		Long: `Fit several families to the same rows by maximum likelihood, and rank them by
AIC and BIC, the best first. The default is all eleven: the five beta scale
mixtures and six comparison models. One that cannot be fitted says why in its row.

With --loo, sample the five mixtures and rank them by how well they predict rows
left out (elpd). Saved runs of the same rows are ranked by elpd too, or by AIC if
fit made them.`,
		Example: `  bsmmcmc compare rowers.csv 'body_fat ~ lean_mass'
  bsmmcmc compare shares.csv 'share ~ x' --phi '~ z' --family beta,tpb,igb
  bsmmcmc compare rowers.csv 'body_fat ~ lean_mass' --loo
  bsmmcmc compare rowers-beta rowers-tpb`,
		Args: arguments(2, -1),
		RunE: func(cmd *cobra.Command, args []string) error {
			if err := errors.Join(f.sampling.check(cmd), a.checkTableOut()); err != nil {
				return err
			}
			if namesRuns(args) {
				return a.compareRuns(cmd, args, f.sampling.Threads)
			}
			if err := arguments(2, 2)(cmd, args); err != nil {
				return err
			}
			if f.loo {
				return a.compareByLOO(&f, args[0], args[1])
			}
			if flag := givenFlag(cmd, func(name string) bool {
				return slices.Contains([]string{"prior", "chains", "draws", "warmup", "thin", "sampler"}, name)
			}); flag != "" {
				return usagef("%s is for sampling; add --loo, or leave it out", flag)
			}
			return a.compareFamilies(&f, args[0], args[1])
		},
	}
	f.model.add(cmd, "all", "`LIST` of families, from "+strings.Join(model.Families(), ", "))
	cmd.Flags().BoolVar(&f.loo, "loo", false, "sample each family, and rank by leave-one-out cross-validation")
	f.model.addPriors(cmd)
	f.sampling.add(cmd)
	a.outputFlags(cmd, "`FILE` for the table, .csv or .parquet")
	return cmd
}

// entrant is one family's row in a comparison. A figure that it lacks is NaN.
type entrant struct {
	family                 string
	npar, loglik, aic, bic float64
	rankAIC, rankBIC       float64
	converged              bool
	warnings               []string
	// remark is the gist of the warnings, for the table.
	remark string
	record *runs.Record
	err    error
}

// load returns those of the known families that were asked for, and the data.
func (f *compareFlags) load(a *app, known []string, path, formula string) (families []string, d *design.Data, err error) {
	if families = known; f.model.family != "all" {
		if families, err = splitFamilies(f.model.family, known); err != nil {
			return nil, nil, err
		}
	}
	if d, err = f.model.load(a, path, formula); err != nil {
		return nil, nil, err
	}
	if d.Theta != nil && slices.Contains(families, "beta") {
		a.Note("beta has no theta, so it is fitted without --theta")
	}
	return families, d, nil
}

func (a *app) compareFamilies(f *compareFlags, path, formula string) error {
	families, d, err := f.load(a, model.Families(), path, formula)
	if err != nil {
		return err
	}

	threads := cmp.Or(f.sampling.Threads, runtime.GOMAXPROCS(0))
	entrants, bars := make([]entrant, len(families)), a.Progress("families")
	var done atomic.Int64
	var group errgroup.Group
	group.SetLimit(threads)
	for i, family := range slices.Backward(families) { // the slowest are listed last
		group.Go(func() error {
			entrants[i] = a.enter(&f.model, path, d, family, max(1, threads/len(families)))
			bars.Set(0, int(done.Add(1)), len(families), "")
			return a.ctx.Err()
		})
	}
	err = group.Wait()
	bars.Close()
	if err != nil {
		return err
	}
	fitted := slices.IndexFunc(entrants, func(e entrant) bool { return e.err == nil })
	if fitted < 0 {
		return entrants[0].err
	}
	record := entrants[fitted].record
	record.Link = f.model.link // some comparison models record a link of their own
	rankEntrants(entrants)
	return a.printEntrants(record, entrants)
}

// enter fits one family.
func (a *app) enter(f *modelFlags, path string, d *design.Data, family string, threads int) entrant {
	nan := math.NaN()
	e := entrant{family: family, npar: nan, loglik: nan, aic: nan, bic: nan, rankAIC: nan, rankBIC: nan}
	if family == "beta" {
		plain := *d
		plain.Theta, d = nil, &plain
	}
	var m model.Model
	var r *mle.Result
	if m, e.record, e.err = f.build(a, path, d, family); e.err == nil {
		r, e.err = mle.Fit(a.ctx, m, mle.Options{Threads: threads})
	}
	if e.err != nil {
		why := strings.TrimPrefix(e.err.Error(), "family "+family+" ")
		e.warnings = []string{family + " was not fitted: " + e.err.Error()}
		e.remark = why[:strings.IndexAny(why+";", ",;")]
		return e
	}
	e.npar, e.loglik, e.aic, e.bic = float64(len(r.Parameters)), r.LogLik, r.AIC, r.BIC
	e.converged, e.warnings, e.remark = r.Converged, r.Warnings, remarkOn(r)
	return e
}

func remarkOn(r *mle.Result) string {
	switch {
	case math.IsNaN(r.LogLik):
		return "no regular maximum"
	case !r.Converged:
		return "maximum not reached: a lower bound"
	case slices.ContainsFunc(r.Warnings, func(w string) bool { return strings.Contains(w, "reduces to beta") }):
		return "reduces to beta"
	case slices.ContainsFunc(r.Parameters, func(p mle.Estimate) bool { return math.IsNaN(p.SE) }):
		return "maximum on a bound or at infinity"
	}
	return ""
}

// rankEntrants sorts by AIC. Figures that agree to five decimals share a rank.
func rankEntrants(entrants []entrant) {
	for i := range entrants {
		e := &entrants[i]
		if math.IsNaN(e.aic) {
			continue
		}
		e.rankAIC, e.rankBIC = 1, 1
		for _, other := range entrants {
			if other.aic < e.aic-1e-5 {
				e.rankAIC++
			}
			if other.bic < e.bic-1e-5 {
				e.rankBIC++
			}
		}
	}
	// cmp.Compare puts NaN first, so the ranks are negated and the order reversed.
	slices.SortStableFunc(entrants, func(x, y entrant) int { return cmp.Compare(-y.rankAIC, -x.rankAIC) })
}

func entrantTable(entrants []entrant) *table.Table {
	var families, remarks []string
	var converged []bool
	var npar, loglik, aic, bic, rankAIC, rankBIC []float64
	for _, e := range entrants {
		families, remarks, converged = append(families, e.family), append(remarks, e.remark), append(converged, e.converged)
		npar, loglik, aic, bic = append(npar, e.npar), append(loglik, e.loglik), append(aic, e.aic), append(bic, e.bic)
		rankAIC, rankBIC = append(rankAIC, e.rankAIC), append(rankBIC, e.rankBIC)
	}
	whole := func(name string, values []float64) *table.Column {
		return &table.Column{Name: name, Kind: table.Integer, Num: values}
	}
	return table.New(table.Texts("family", families), whole("npar", npar), table.Numbers("loglik", loglik),
		table.Numbers("aic", aic), whole("rank_aic", rankAIC), table.Numbers("bic", bic), whole("rank_bic", rankBIC),
		table.Bools("converged", converged), table.Texts("note", remarks))
}

func (a *app) printEntrants(r *runs.Record, entrants []entrant) error {
	t := entrantTable(entrants)
	models, warnings := cli.Objects(t), a.Warnings()
	var rows [][]string
	for i, e := range entrants {
		models[i] = models[i].With("warnings", e.warnings)
		for _, w := range e.warnings {
			if !slices.Contains(warnings, w) {
				warnings = append(warnings, w)
			}
		}
		rows = append(rows, []string{e.family, cli.Fixed(e.npar, 0), cli.Fixed(e.loglik, 4),
			cli.Fixed(e.aic, 2), cli.Fixed(e.rankAIC, 0), cli.Fixed(e.bic, 2), cli.Fixed(e.rankBIC, 0), e.remark})
	}
	result := jsonx.Object{}.With("link", r.Link).With("formula", r.Formula).With("n", r.Source.N).
		With("rows_used", r.Source.Rows).With("rows_dropped", r.Source.Dropped).
		With("notes", r.Source.Notes).With("warnings", warnings).With("models", models)
	err := a.Print(result, func(p *cli.Page) {
		p.Facts(append(r.DescribeData(), [2]string{"Link", r.Link}, [2]string{"Families", strconv.Itoa(len(entrants)) + ", by maximum likelihood"})...)
		p.Line()
		p.Table([]string{"family", "npar", "loglik", "aic", "rank", "bic", "rank", "note"}, rows)
	})
	a.Warn(warnings...)
	return errors.Join(err, a.saveTable(t))
}
