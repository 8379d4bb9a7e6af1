package bsmmcmc

import (
	"context"
	"slices"

	"github.com/bsmmcmc/bsmmcmc/internal/analysis/postfit"
	"github.com/bsmmcmc/bsmmcmc/warning"
)

// OutliersOptions control Run.Outliers. The zero value gives the defaults.
type OutliersOptions struct {
	// Threads bounds the threads in use (all). It never changes the result.
	Threads int
}

// Outliers lists every fitted row, the most atypical first.
type Outliers struct {
	Rows []Outlier
	// Flagged counts the outliers, which are the first rows.
	Flagged int
	// Groups lists every level of every grouping factor, the flagged ones first. A row is
	// judged given its levels' effects, so an atypical level need have no atypical row.
	// GroupRule says in words when a level is flagged.
	Groups    []GroupOutlier
	GroupRule string
	// Rule says in words when a row is flagged.
	Rule string
	// Notes say why no row can be flagged, or that figures are approximate, if that is so.
	Notes []string
	// Warnings include those about the run's estimates.
	Warnings []warning.Warning

	table *Table
}

// Outlier describes how typical one fitted row is. A response on a bound has no W,
// and the figures after Mean are then NaN. Under the Boundary "ordered" its Tail is
// twice the chance of that bound.
type Outlier struct {
	// Row is its number in the input, from 1.
	Row int
	// Y is the response and Mean its fitted mean, on the response's own scale.
	Y, Mean float64
	// MeanW is the row's expected weight W, and RelativeW that over a typical W.
	MeanW, RelativeW float64
	// Tail is the two-sided tail probability of the response: with the row left out
	// or, for a fit, at the estimates.
	Tail float64
	// Reference is the chance that W = 1 under tpb, and otherwise NaN.
	Reference float64
	Flagged   bool
}

// GroupOutlier describes how typical one level is among those of its grouping factor.
type GroupOutlier struct {
	Group string `json:"group"`
	Level string `json:"level"`
	// Effect names the level's most unusual effect, and Estimate is that effect's.
	Effect   string  `json:"effect"`
	Estimate float64 `json:"estimate"`
	// Tail is its two-sided tail probability among the other levels, times the number of effects.
	Tail float64 `json:"tail_prob"`
	// Rows counts the level's rows, and FlaggedRows those of them that are outliers.
	Rows        int  `json:"rows"`
	FlaggedRows int  `json:"outlier_rows"`
	Flagged     bool `json:"outlier"`
}

// Table returns the rows, with their names if the model has an ID.
func (o *Outliers) Table() *Table { return o.table }

// Outliers weighs each fitted row, and flags those that are atypical.
func (r *Run) Outliers(ctx context.Context, opt OutliersOptions) (*Outliers, error) {
	how := postfit.Options{Threads: opt.Threads}
	f, err := r.ask(how)
	if err != nil {
		return nil, err
	}
	defer watchRows(ctx, &how).Close()
	run, err := r.loaded()
	if err != nil {
		return nil, err
	}
	found, err := run.Outliers(ctx, f, how)
	if err != nil {
		return nil, err
	}
	rows := postfit.Collect(found.Rows, func(o postfit.Outlier) Outlier {
		return Outlier{o.Row, o.Y, o.Mean, o.MeanW, o.RelativeW, o.Tail, o.Reference, o.Flagged}
	})
	groups := postfit.Collect(found.Groups, func(g postfit.GroupOutlier) GroupOutlier { return GroupOutlier(g) })
	return &Outliers{rows, found.Flagged, groups, postfit.GroupRule, found.Rule, slices.Concat(found.Notes, found.Approximation), r.withRunWarnings(found.Warnings), &Table{t: found.Table(f.Data)}}, nil
}
