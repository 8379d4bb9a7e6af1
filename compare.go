package bsmmcmc

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/bsmmcmc/bsmmcmc/internal/analysis/compare"
	"github.com/bsmmcmc/bsmmcmc/internal/analysis/estimate"
	"github.com/bsmmcmc/bsmmcmc/internal/data/design"
	"github.com/bsmmcmc/bsmmcmc/internal/engine/family"
	"github.com/bsmmcmc/bsmmcmc/internal/frontend"
	"github.com/bsmmcmc/bsmmcmc/internal/text"
	"github.com/bsmmcmc/bsmmcmc/internal/text/warn"
	"github.com/bsmmcmc/bsmmcmc/latent"
	"github.com/bsmmcmc/bsmmcmc/warning"
)

// CompareOptions control Compare. The zero value gives the defaults.
type CompareOptions struct {
	// Families lists the families to rank. The default is all that the method takes.
	Families []string
	// LOO samples each family, and ranks the posteriors by cross-validation. By
	// default each is fitted by maximum likelihood, and ranked by AIC.
	LOO bool
	// Sample says how to sample them. No run is saved, so it cannot have a Folder.
	Sample SampleOptions
	// Refit is as in LOOOptions. Without it, rows are refitted only if that takes a few seconds.
	Refit bool
	// Nodes is as in FitOptions, and serves every family.
	Nodes int
	// Threads bounds the threads in use (all). It never changes the result.
	Threads int
}

// Comparison ranks models of the same rows.
type Comparison struct {
	// ByLOO says that they are posteriors ranked by ELPD, and not fits ranked by AIC.
	ByLOO bool
	// Models has the best first, and last those that could not be ranked.
	Models []Ranked
	// Verdict says what the ranking shows, in a line or two.
	Verdict []string
	// Warnings gathers those of the data and of every model.
	Warnings []warning.Warning

	table *Table
}

// Ranked is one model in a Comparison.
type Ranked struct {
	// Name is the folder of a saved run, and otherwise the family.
	Name, Family string
	// Ranked is false for a model that failed, has not converged or sits on a spike.
	// Note then gives the reason; it may also remark on a model that is ranked.
	Ranked bool
	Note   string
	// Summary is nil for a family that could not be fitted. Its warning says why.
	Summary *Summary
	// LOO is nil unless the model was cross-validated.
	LOO *LOO
	// ELPDDiff is its ELPD less the best model's, and SEDiff the standard error of that
	// paired difference. Close says that the gap could be chance: it is below 4, or
	// below two standard errors, or for a fit below 2 in AIC.
	ELPDDiff, SEDiff float64
	Close            bool
	Warnings         []warning.Warning
}

// Table returns one row for each model, with its figures and ranks.
func (c *Comparison) Table() *Table { return c.table }

// Compare estimates a model under several families, in place of m.Family, and ranks
// them. Plain beta regression has no θ, so it is estimated without m.Theta.
func Compare(ctx context.Context, data Data, m Model, opt CompareOptions) (*Comparison, error) {
	how, families, err := opt.method()
	if err != nil {
		return nil, err
	}
	d, file, err := m.load(ctx, data)
	if err != nil {
		return nil, err
	}
	if d, err = estimate.WithoutAliases(d); err != nil {
		return nil, err
	}
	if len(opt.Families) == 0 && (d.Mean.Groups != nil || d.Lower != nil || m.Boundary == design.BoundaryOrdered) { // the comparison models take none of these
		families = latent.Families()
	}
	if d.Theta != nil && slices.Contains(families, family.Beta) {
		frontend.From(ctx).Note("beta has no theta, so it is fitted without `Model.Theta`")
	}
	if !opt.LOO {
		m.Priors = nil
	}
	entries, err := compare.Families(ctx, d, file, m.spec(), families, how)
	if err != nil {
		return nil, err
	}
	c := newComparison(entries, opt.LOO, func(*compare.Entry) *design.Data { return d })
	c.Warnings = warn.Distinct(d.Warnings, c.Warnings)
	return c, nil
}

// method checks the options, and lists each family once.
func (o CompareOptions) method() (how compare.Method, families []string, err error) {
	how.Threads, how.Nodes, how.Refit = cmp.Or(o.Threads, o.Sample.Threads), o.Nodes, o.Refit
	known := family.Names()
	switch {
	case o.Sample.Folder != Folder{}:
		return how, nil, frontend.BadOptionf("a comparison saves no run; leave out `SampleOptions.Folder`, or compare runs that you have saved")
	case o.LOO && o.Nodes != 0:
		return how, nil, frontend.BadOptionf("`FitOptions.Nodes` is for maximum likelihood; leave it out, or leave out `CompareOptions.LOO`")
	case o.LOO:
		sampling, err := o.Sample.sampling()
		if err != nil {
			return how, nil, err
		}
		how.Sampling, known = &sampling, latent.Families()
	case o.Refit:
		return how, nil, frontend.BadOptionf("`LOOOptions.Refit` is for cross-validation; add `CompareOptions.LOO`, or leave it out")
	case o.Sample != SampleOptions{}:
		return how, nil, frontend.BadOptionf("`CompareOptions.Sample` is for sampling; add `CompareOptions.LOO`, or leave it out")
	}
	if len(o.Families) == 0 {
		return how, known, checkThreads(how.Threads)
	}
	for _, name := range o.Families {
		if err := family.Check("`CompareOptions.Families`", name, known); err != nil {
			return how, nil, frontend.BadOption(err)
		}
		if !slices.Contains(families, name) {
			families = append(families, name)
		}
	}
	return how, families, checkThreads(how.Threads)
}

// CompareRunsOptions control CompareRuns. The zero value gives the defaults.
type CompareRunsOptions struct {
	// LOO insists on cross-validation, so that fits are an error.
	LOO bool
	// Refit is as in CompareOptions, and implies LOO.
	Refit bool
	// Threads bounds the threads in use (all). It never changes the result.
	Threads int
}

// CompareRuns ranks runs of the same rows: posteriors by ELPD, or fits by AIC.
func CompareRuns(ctx context.Context, all []*Run, opt CompareRunsOptions) (*Comparison, error) {
	if len(all) == 0 || slices.Contains(all, nil) {
		return nil, frontend.BadOptionf("there is no run to compare; get each from Sample, Fit or Open")
	}
	if err := checkThreads(opt.Threads); err != nil {
		return nil, err
	}
	entries, loaded := make([]*compare.Entry, len(all)), map[*compare.Entry]*estimate.Run{}
	for i, run := range all {
		r, err := run.loaded()
		if err != nil {
			return nil, err
		}
		entries[i] = compare.NewEntry(r)
		entries[i].Summaries, loaded[entries[i]] = run.summaries(), r
		if err := compare.ComparableRuns(loaded[entries[0]], r); err != nil {
			return nil, err
		}
	}
	byLOO := opt.LOO || opt.Refit || all[0].draws != nil
	if byLOO {
		for _, e := range entries {
			if err := e.CrossValidate(ctx, loaded[e], compare.Method{Refit: opt.Refit, Threads: opt.Threads}); err != nil {
				return nil, fmt.Errorf("%s: %w", text.Clean(e.Name()), err)
			}
		}
		compare.RankByELPD(entries, loaded[entries[0]].Data.Weights)
	} else {
		compare.RankByAIC(entries)
	}
	c := newComparison(entries, byLOO, func(e *compare.Entry) *design.Data { return loaded[e].Data })
	if !byLOO {
		c.Warnings = append(c.Warnings, compare.MethodWarnings(entries)...)
	}
	return c, nil
}

func newComparison(entries []*compare.Entry, byLOO bool, dataOf func(*compare.Entry) *design.Data) *Comparison {
	c := &Comparison{ByLOO: byLOO, Verdict: compare.Verdict(entries, byLOO), table: &Table{t: compare.Table(entries, byLOO)}}
	for _, e := range entries {
		ranked := Ranked{Name: e.Name(), Family: e.Family, Ranked: e.Ranked(), Note: e.Remark(), ELPDDiff: e.Diff, SEDiff: e.SE, Close: e.Close(entries[0]), Warnings: e.Warnings}
		if e.Err == nil {
			ranked.Summary = summarize(e.Record, e.Dir, e.Summaries)
		}
		if e.LOO != nil {
			ranked.LOO = newLOO(e.LOO, dataOf(e), e.Warnings)
		}
		c.Models = append(c.Models, ranked)
		if byLOO || e.Dir != "" {
			c.Warnings = append(c.Warnings, warn.Reword(e.Warnings, func(message string) string { return text.Clean(e.Name()) + ": " + message })...)
		} else { // the warnings of a fit name its family
			c.Warnings = append(c.Warnings, e.Warnings...)
		}
	}
	return c
}
