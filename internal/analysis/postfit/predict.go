package postfit

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/bsmmcmc/bsmmcmc/internal/data/design"
	"github.com/bsmmcmc/bsmmcmc/internal/data/table"
	"github.com/bsmmcmc/bsmmcmc/internal/numeric/order"
	"github.com/bsmmcmc/bsmmcmc/internal/numeric/special"
	"github.com/bsmmcmc/bsmmcmc/internal/text"
	"github.com/bsmmcmc/bsmmcmc/internal/text/warn"
	"github.com/bsmmcmc/bsmmcmc/warning"
)

// Predictions has a column for each figure, on the response's own scale. A row
// that lacks a covariate has NaN in all.
type Predictions struct {
	// Rows holds the rows' numbers in the input, and ID their names or nil.
	Rows []int
	ID   *table.Column
	// Covariates holds the columns that the predictions were made from.
	Covariates []*table.Column
	// Mean is the mean of the response, exact 0 and 1 included. Its interval is a
	// credible interval, or for a fit a confidence interval by the delta method.
	Mean, MeanLower, MeanUpper []float64
	// Lower and Upper bound a new response, and Quantiles has a column for each
	// of Options.Quantiles. For a fit they take the estimates as exact.
	Lower, Upper []float64
	Quantiles    [][]float64
	// AtLower and AtUpper are the chances of a response exactly on each bound.
	// They are nil if there is none. A response that is rounded to a bound counts as on it.
	AtLower, AtUpper []float64
	// Notes say which group effects the rows were given.
	Notes    []string
	Warnings []warning.Warning
}

// Predict predicts the rows of a table, or the fitted rows if that is nil.
func (f *Fitted) Predict(ctx context.Context, t *table.Table, opt Options) (*Predictions, error) {
	if t == nil {
		return f.PredictNew(ctx, &design.NewData{Matrices: f.Data.Matrices, Table: f.Data.Table}, opt)
	}
	rows, err := f.Data.Recipe.Apply(t)
	if err != nil {
		return nil, err
	}
	return f.PredictNew(ctx, rows, opt)
}

// PredictNew predicts rows that the model's recipe has prepared.
func (f *Fitted) PredictNew(ctx context.Context, rows *design.NewData, opt Options) (*Predictions, error) {
	if err := opt.Check(); err != nil {
		return nil, err
	}
	f, skipped, said, err := f.admit(rows, opt.Groups)
	if err != nil {
		return nil, err
	}
	n := len(rows.Table.Rows)
	blank := func() []float64 { return slices.Repeat([]float64{math.NaN()}, n) }
	out := &Predictions{
		Rows: rows.Table.Rows, Mean: blank(), MeanLower: blank(), MeanUpper: blank(), Lower: blank(), Upper: blank(),
		Warnings: said, Notes: f.groupNotes(),
	}
	if id := f.Data.Recipe.Request.ID; id != "" {
		out.ID = rows.Table.Column(id)
	}
	for _, c := range rows.Table.Columns {
		grouping := slices.ContainsFunc(f.Data.Recipe.Groups, func(g design.Grouping) bool { return slices.Contains(g.By, c.Name) })
		if grouping || slices.ContainsFunc(f.Data.Recipe.Variables(), func(v design.Variable) bool { return v.Name == c.Name }) {
			out.Covariates = append(out.Covariates, c)
		}
	}
	for range opt.Quantiles {
		out.Quantiles = append(out.Quantiles, blank())
	}
	if f.pointMasses() || f.roundsToBounds() {
		out.AtLower, out.AtUpper = blank(), blank()
	}
	inNewLevels := f.inNewLevels()
	err = inChunks(ctx, opt, n, 16, func() func(from, to int) error {
		r := f.newRow(&rows.Matrices)
		response := r
		if inNewLevels != nil {
			response = inNewLevels.newRow(&rows.Matrices)
		}
		return func(from, to int) error {
			for i := from; i < to; i++ {
				if !skipped[i] {
					r.load(i)
					if !r.finite() {
						return fmt.Errorf("the covariates of %s are too large to predict from; check their units", text.Rows(out.Rows[i:i+1]))
					}
					out.setMean(i, r, opt)
					if response != r {
						response.load(i)
					}
					out.setResponse(i, response, opt)
				}
			}
			return nil
		}
	})
	if err != nil {
		return nil, err
	}
	return out, nil
}

// admit returns f with the group effects that some rows are to get. It marks the rows that
// can have no figure, and says why, and what to know of the others.
func (f *Fitted) admit(rows *design.NewData, groups string) (_ *Fitted, skipped []bool, warnings []warning.Warning, err error) {
	if f, err = f.choose(groups, &rows.Matrices); err != nil {
		return nil, nil, nil, err
	}
	if skipped, warnings, err = f.checkLevels(rows); err != nil {
		return nil, nil, nil, err
	}
	if warnings = slices.Concat(rows.Warnings, warnings, f.caveats()); rows.Table != f.Data.Table {
		warnings = append(warnings, f.extrapolations(rows.Table)...)
	}
	var numbers []int
	lacking := f.notEstimable(f.predictors, &rows.Matrices, len(skipped))
	for i, row := range rows.Table.Rows {
		if lacking != nil && lacking[i] {
			skipped[i], numbers = true, append(numbers, row)
		}
		skipped[i] = skipped[i] || rows.Missing != nil && rows.Missing[i]
	}
	if numbers != nil {
		warnings = append(warnings, warn.Facts{Rows: numbers}.New(warning.NotEstimable,
			"no prediction for %s, which would need a coefficient that was left out; a formula with fewer terms can give one", text.Rows(numbers)))
	}
	return f, skipped, warnings, nil
}

// finite reports whether no linear predictor has overflowed.
func (r *row) finite() bool {
	for _, values := range slices.Concat(r.eta, r.spread) {
		if sum := floats.Sum(values[:r.count]); sum-sum != 0 {
			return false
		}
	}
	return true
}

func (p *Predictions) setMean(i int, r *row, opt Options) {
	unscale := r.Data.Recipe.Unscale
	mean, lower, upper := r.meanInterval(opt.level())
	p.Mean[i], p.MeanLower[i], p.MeanUpper[i] = unscale(mean), unscale(lower), unscale(upper)
	if r.pointMasses() {
		p.AtLower[i], p.AtUpper[i] = r.masses()
	}
}

func (p *Predictions) setResponse(i int, r *row, opt Options) {
	unscale := r.Data.Recipe.Unscale
	zero, one := r.masses()
	var weights []float64
	if r.pointMasses() {
		weights = r.interior
	}
	law := r.predictive(weights)
	if r.roundsToBounds() {
		p.AtLower[i], p.AtUpper[i] = r.roundedMasses(law)
	}
	quantile := func(q float64) float64 {
		switch {
		case q <= zero:
			return unscale(0)
		case q >= 1-one:
			return unscale(1)
		}
		return unscale(law.Quantile(special.Inside((q - zero) / (1 - zero - one))))
	}
	p.Lower[i], p.Upper[i] = quantile((1-opt.level())/2), quantile(special.Inside((1+opt.level())/2))
	for k, q := range opt.Quantiles {
		p.Quantiles[k][i] = quantile(q)
	}
}

// meanInterval returns the row's mean and its interval, on [0,1]. For a fit the
// interval is symmetric on the scale of the link, or with point masses of the logit.
func (r *row) meanInterval(level float64) (mean, lower, upper float64) {
	values := r.overall[:r.count]
	if r.Posterior() {
		ends := order.Quantiles(values, (1-level)/2, (1+level)/2)
		return floats.Sum(values) / float64(r.count), ends[0], ends[1]
	}
	mean = values[0]
	if r.noInterval != "" {
		return mean, math.NaN(), math.NaN()
	}
	if !r.pointMasses() && r.sd == nil {
		halfWidth := normalHalfWidth(level) * r.deltaError(r.eta[0])
		lower, _ = r.link.Mean(r.eta[0][0] - halfWidth)
		upper, _ = r.link.Mean(r.eta[0][0] + halfWidth)
		return mean, lower, upper
	}
	logit := r.spare
	for d, value := range values {
		logit[d] = math.Log(value) - math.Log(r.interior[d]*r.nu[d]+r.pZoi[d]*r.coiRest[d])
	}
	halfWidth := normalHalfWidth(level) * r.deltaError(logit)
	lower, _ = special.Logistic(logit[0] - halfWidth)
	upper, _ = special.Logistic(logit[0] + halfWidth)
	return mean, lower, upper
}
