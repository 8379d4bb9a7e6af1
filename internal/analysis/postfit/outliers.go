package postfit

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/bsmmcmc/bsmmcmc/diagnostics"
	"github.com/bsmmcmc/bsmmcmc/internal/numeric/order"
	"github.com/bsmmcmc/bsmmcmc/internal/text"
	"github.com/bsmmcmc/bsmmcmc/internal/text/warn"
	"github.com/bsmmcmc/bsmmcmc/warning"
)

// Outlier describes how typical one fitted row is. For a response on a bound,
// which has no W, the figures after Mean are NaN; but the ordered model gives it
// twice the chance of that bound as its Tail.
type Outlier struct {
	Index int // among the fitted rows, from 0
	Row   int // in the input, from 1
	// Y is the response and Mean its fitted mean, on the response's own scale.
	Y, Mean float64
	// MeanW is E[W | y], and RelativeW the same in units of a typical W.
	MeanW, RelativeW float64
	// Tail is the two-sided tail probability of the response, given that it is
	// inside (0,1): with the row left out, or for a fit at the estimates.
	Tail float64
	// Reference is the chance that W = 1 under tpb, and otherwise NaN.
	Reference float64
	Flagged   bool
}

// Outliers lists every fitted row, the most atypical first.
type Outliers struct {
	Rows    []Outlier
	Flagged int // the first so many rows are the outliers
	// Groups lists every level of every grouping factor, the flagged ones first.
	Groups []GroupOutlier
	// Rule says in words when a row is flagged.
	Rule string
	// Approximation says which rows' figures come from a quadratic, if any do.
	Approximation []string
	Notes         []string
	Warnings      []warning.Warning
}

const (
	// falseAlarm is the chance that a true model flags any row by its tail alone.
	falseAlarm = 0.05
	// A smooth law explains a stray row by a small W, so its tail is not tiny.
	lightW, lightTail = 0.5, 0.05
	// A row with a tail above ordinaryTail is no outlier in the usual sense.
	ordinaryTail = 0.2
	// Below farTail, the lattice's absolute error would show in relative terms.
	farTail = 0.01
)

// Outliers weighs each fitted row.
func (f *Fitted) Outliers(ctx context.Context, opt Options) (*Outliers, error) {
	if err := f.needData("the search for outliers"); err != nil {
		return nil, err
	}
	thin := f.forEveryRow()
	if thin.Large() {
		a, err := thin.approximate(ctx, opt, true)
		if err != nil {
			return nil, err
		}
		return a.outliers(ctx, opt, f)
	}
	rows, err := thin.weighRows(ctx, opt, f.tailLimit())
	if err != nil {
		return nil, err
	}
	out := &Outliers{Rows: rows}
	f.finishOutliers(out)
	return out, nil
}

// tailLimit is the tail probability below which a row is too rare for chance.
func (f *Fitted) tailLimit() float64 { return falseAlarm / max(f.Data.TotalWeight(), 1) }

// finishOutliers takes the rows in their order in the data.
func (f *Fitted) finishOutliers(out *Outliers) {
	for i, y := range f.Response() {
		o := &out.Rows[i]
		o.Index, o.Row, o.Y, o.Mean = i, f.Data.Table.Rows[i], y, f.Data.Recipe.Unscale(o.Mean)
		if onBound(f.Data.Y[i]) {
			o.MeanW, o.RelativeW = math.NaN(), math.NaN()
		}
		if onBound(f.Data.Y[i]) || f.family.TwoPoint == nil {
			o.Reference = math.NaN()
		}
		if onBound(f.Data.Y[i]) && f.cuts == nil {
			o.Tail = math.NaN()
		}
	}
	f.flag(out, f.tailLimit())
	out.Groups = f.groupOutliers(out.Rows)
}

// weighRows gives each row its mean on [0,1], its tail and the figures about W, from every draw.
func (f *Fitted) weighRows(ctx context.Context, opt Options, limit float64) ([]Outlier, error) {
	rows := make([]Outlier, len(f.Data.Y))
	return rows, inChunks(ctx, opt, len(rows), f.chunkRows(), func() func(from, to int) error {
		l, r, weights := f.newLikelihood(), f.newRow(&f.Data.Matrices), make([]float64, f.count)
		return func(from, to int) error {
			l.weigh(rows[from:to], from)
			for i := from; i < to; i++ {
				o := &rows[i]
				r.load(i)
				for _, mean := range r.overall[:f.count] {
					o.Mean += mean / float64(f.count)
				}
				if !onBound(f.Data.Y[i]) {
					o.Tail = r.tail(l, i-from, weights, limit)
				} else if f.cuts != nil {
					o.Tail = min(2*math.Exp(l.leftOut(i-from)), 1)
				}
			}
			return nil
		}
	})
}

// weigh sets the figures about W, and keeps the log-likelihoods.
func (l *likelihood) weigh(rows []Outlier, from int) {
	l.moveTo(from, from+len(rows))
	for d := range l.count {
		l.evaluateInside(d)
		for i := range rows {
			rows[i].MeanW += l.meanW[i]
			rows[i].RelativeW += l.relative[i]
			rows[i].Reference += l.reference[i]
		}
	}
	for i := range rows {
		o, n := &rows[i], float64(l.count)
		o.MeanW, o.RelativeW, o.Reference = o.MeanW/n, o.RelativeW/n, o.Reference/n
	}
}

// leftOut returns the log predictive density of row i of the chunk, without that row or, for
// a fit, at the estimates.
func (l *likelihood) leftOut(i int) float64 {
	if l.Posterior() {
		if point, err := diagnostics.PSIS(l.byChain(i)); err == nil {
			return point.ELPD
		}
	}
	loglik := l.byRow[i][:l.count]
	least, total := slices.Min(loglik), 0.0
	for _, value := range loglik {
		total += math.Exp(least - value)
	}
	return least + math.Log(float64(l.count)/total)
}

// tail returns the two-sided tail probability of row i of l's chunk. Either tail holds the
// whole of an interval. Leaving the row out weights each draw by the reciprocal of its density f.
func (r *row) tail(l *likelihood, i int, weights []float64, limit float64) float64 {
	lower, upper := r.Data.Ends(l.from + i)
	sides := func(law interiorLaw) (below, above float64) {
		p := placeWithin(law, lower, upper)
		return p.below + p.at, p.above + p.at
	}
	if !r.Posterior() {
		below, above := sides(r.predictive(nil))
		return min(2*below, 2*above, 1)
	}
	loglik := l.byRow[i][:r.count]
	least := slices.Min(loglik)
	for d, value := range loglik {
		weights[d] = math.Exp(least - value)
	}
	below, above := sides(r.predictive(weights))
	if tail := 2 * min(below, above); tail > farTail {
		return min(tail, 1)
	}

	// Far out, the tail is mean(tail/f)·exp(elpd). The ratio varies little and
	// smoothly, so draws stratified on the linear predictor give its mean.
	elpd := l.leftOut(i)
	sorted := order.Argsort(r.eta[0][:r.count])
	estimate := func(strata int) float64 {
		sum := 0.0
		for k := range strata {
			d := sorted[(2*k+1)*r.count/(2*strata)]
			var tail float64
			if below < above {
				tail = r.dist(d).CDF(upper)
			} else {
				tail = r.dist(d).Survival(lower)
			}
			sum += math.Exp(math.Log(tail) - loglik[d] + elpd)
		}
		return min(2*sum/float64(strata), 1)
	}
	tail := estimate(min(r.count, 96))
	if limit/2 < tail && tail < 2*limit {
		return estimate(min(r.count, 4000))
	}
	return tail
}

// flag applies the family's rule, and sorts the rows.
func (f *Fitted) flag(out *Outliers, limit float64) {
	rare := func(o Outlier) bool { return o.Tail < limit }
	rule := rare
	out.Rule = fmt.Sprintf("its tail probability is below %v/n = %.2g", falseAlarm, limit)
	weight := func(o Outlier) float64 { return o.MeanW }
	switch {
	case f.oneComponent:
		rule = func(Outlier) bool { return false }
		out.Rule = "the data support two components, and its chance of belonging to the reference one is at most 1/2"
		out.Notes = append(out.Notes, "the data do not support two components, since "+f.family.Name+" gains no more over beta than chance would give, so no row is flagged")
	case f.family.TwoPoint != nil:
		rule = func(o Outlier) bool { return o.Reference <= 0.5 }
		out.Rule = "its chance of belonging to the reference component is at most 1/2"
	case f.family.Smooth != nil:
		rule = func(o Outlier) bool { return rare(o) || o.RelativeW < lightW && o.Tail < lightTail }
		out.Rule += fmt.Sprintf(", or below %v with under half a typical weight W", lightTail)
		if !f.inside[2].constant(&f.Data.Matrices) {
			weight = func(o Outlier) float64 { return o.RelativeW }
		}
	}
	if f.cuts != nil && f.family.TwoPoint != nil {
		out.Rule += fmt.Sprintf(", or it is on a bound with a tail probability below %.2g", limit)
	}
	var unexplained []int
	ordinary := 0
	for i := range out.Rows {
		o := &out.Rows[i]
		if o.Flagged = rule(*o) || math.IsNaN(o.MeanW) && rare(*o); o.Flagged {
			out.Flagged++
		} else if rare(*o) {
			unexplained = append(unexplained, o.Row)
		}
		if o.Flagged && o.Tail > ordinaryTail {
			ordinary++
		}
	}
	if unexplained != nil {
		out.Warnings = append(out.Warnings, warn.Facts{Rows: unexplained}.New(warning.UnflaggedRows,
			"the rule does not flag %s, though the tail probability is below %.2g; check there too", text.Rows(unexplained), limit))
	}
	if ordinary > 0 {
		out.Warnings = append(out.Warnings, warn.Facts{Value: float64(ordinary)}.New(warning.OrdinaryOutliers,
			"the rule flags %s with a tail probability above %v, so the wide component holds ordinary rows and not only stray ones; "+
				"check with compare that %s beats beta, and if it does, look for a covariate of the spread with `Model.Phi`", text.Plural(ordinary, "row"), ordinaryTail, f.family.Name))
	}
	group := func(o Outlier) int {
		switch {
		case o.Flagged:
			return 0
		case math.IsNaN(o.MeanW):
			return 2
		}
		return 1
	}
	// Weights that differ only by rounding, as in a fit that reduced to beta, tie.
	slices.SortFunc(out.Rows, func(a, b Outlier) int {
		return cmp.Or(cmp.Compare(group(a), group(b)), cmp.Compare(float32(weight(a)), float32(weight(b))), cmp.Compare(a.Tail, b.Tail), cmp.Compare(a.Index, b.Index))
	})
}

// WithOneComponent returns f for a fit of two components that the data do not support.
func (f *Fitted) WithOneComponent() *Fitted {
	g := *f
	g.oneComponent = true
	return &g
}
