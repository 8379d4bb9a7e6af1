// Package postfit answers the questions that follow a fit: how well the model
// predicts, which rows are atypical, what to expect of new rows, and how large
// an effect is. It works alike on posterior draws and on maximum likelihood
// estimates, a few rows at a time, and its results never depend on the number
// of threads. A figure that does not exist is NaN.
package postfit

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/bsmmcmc/bsmmcmc/internal/data/design"
	"github.com/bsmmcmc/bsmmcmc/internal/engine"
	"github.com/bsmmcmc/bsmmcmc/internal/engine/family"
	"github.com/bsmmcmc/bsmmcmc/internal/engine/regression"
	"github.com/bsmmcmc/bsmmcmc/internal/numeric/link"
	"github.com/bsmmcmc/bsmmcmc/internal/numeric/prior"
	"github.com/bsmmcmc/bsmmcmc/internal/numeric/vec"
	"github.com/bsmmcmc/bsmmcmc/internal/text"
	"github.com/bsmmcmc/bsmmcmc/internal/text/warn"
	"github.com/bsmmcmc/bsmmcmc/model"
	"github.com/bsmmcmc/bsmmcmc/warning"
)

// Fitted is a model with its data and what is known of its parameters. It is
// immutable, and safe for concurrent use.
type Fitted struct {
	Data *design.Data
	// RunLength, if it is not 0, is the length of the run's chains, of which the draws here
	// are an evenly spaced part.
	RunLength int

	model  *regression.Model
	family *family.Family
	link   link.Link

	// values holds each parameter's coefficient, on the scale of its linear
	// predictor, in each of count draws; the columns are padded. Chains is 0 for
	// a maximum likelihood fit, whose first "draw" is the estimate and whose
	// others are the probes of the delta method.
	values        [][]float64
	count, chains int
	priorOnly     bool
	// noInterval says why a fit has no probes.
	noInterval string

	// predictors lists the model's. inside holds those of a response inside (0,1):
	// the mean, log φ and the law's parameters. zoi and coi are nil where they are
	// not estimated.
	predictors, inside []*predictor
	zoi, coi           *predictor
	// cuts holds the ordered model's.
	cuts []*predictor
	// subject is what means.overall holds.
	subject outcome
	// onlyOnes says that coi is fixed at 1, rather than at 0.
	onlyOnes bool
	// choices says which effects a row gets from each group term. Their draws follow the
	// parameters' in values. A fit's probes before conditional move those alone.
	choices     []string
	conditional int
	// deviates, if it is not nil, gives each draw a new level's effect, in its sds.
	deviates []float64
	// oneComponent says that a two-point law is no better than chance.
	oneComponent bool
}

// freeLimit stands in for the free value of a probability or a θ that is at the
// end of its range, and moves no result by more than rounding does.
const freeLimit = 36

func newFitted(m model.Model, data *design.Data) (*Fitted, error) {
	core := regression.Of(m)
	if core.Family.Law == nil {
		return nil, ComparisonError(m.Family())
	}
	f := &Fitted{Data: data, model: core, family: core.Family, link: core.Link, onlyOnes: core.One && !core.Zero}
	for range core.Groups {
		f.choices = append(f.choices, GroupsFitted)
	}
	for p := range core.Predictors {
		own := &predictor{name: p.Slot.Name, formula: p.Slot.Formula, from: p.From}
		switch f.predictors = append(f.predictors, own); own.name {
		case engine.Zoi:
			f.zoi = own
		case engine.Coi:
			f.coi = own
		case engine.CutZero, engine.CutOne:
			f.cuts = append(f.cuts, own)
		default:
			f.inside = append(f.inside, own)
		}
	}
	return f, nil
}

// FromDraws returns a posterior, or with priorOnly a prior. The draws are
// indexed [parameter][chain][iteration], in the order of m.Parameters and then of any
// group effects.
func FromDraws(m model.Model, data *design.Data, draws [][][]float64, priorOnly bool) (*Fitted, error) {
	f, err := newFitted(m, data)
	if err != nil {
		return nil, err
	}
	layout := f.model.WholeLayout()
	if len(draws) != len(layout)+f.model.Effects() || len(draws[0]) == 0 || len(draws[0][0]) == 0 {
		return nil, errors.New("the run has no draws of some parameter; sample again")
	}
	f.chains, f.priorOnly = len(draws[0]), priorOnly
	length := len(draws[0][0])
	f.allocate(f.chains * length)
	for j := range draws {
		parameter := engine.Parameter{Name: "a group effect"}
		if j < len(layout) {
			parameter = layout[j]
		}
		if len(draws[j]) != f.chains || slices.ContainsFunc(draws[j], func(c []float64) bool { return len(c) != length }) {
			return nil, errors.New("the run's chains differ in length; sample again")
		}
		for d := range f.count {
			if f.values[j][d], err = free(parameter, draws[j][d/length][d%length]); err != nil {
				return nil, err
			}
		}
	}
	return f, nil
}

// FromEstimates returns a maximum likelihood fit. The estimates and their
// covariance are on the reported scale, in the order of m.Parameters. The
// covariance may be nil, or NaN for parameters that have no standard error.
func FromEstimates(m model.Model, data *design.Data, estimates []float64, covariance [][]float64) (*Fitted, error) {
	f, err := newFitted(m, data)
	if err != nil {
		return nil, err
	}
	layout := f.model.WholeLayout()
	if len(estimates) != len(layout) {
		return nil, errors.New("the run's estimates do not match its model; fit it again")
	}
	centre := make([]float64, len(layout))
	for j, parameter := range layout {
		if centre[j], err = free(parameter, estimates[j]); err != nil {
			return nil, err
		}
	}
	var probes [][]float64
	probes, f.noInterval = f.deltaProbes(centre, covariance)
	points, err := f.withModes(centre, probes)
	if err != nil {
		return nil, err
	}
	f.allocate(len(points))
	for d, point := range points {
		for j, value := range point {
			f.values[j][d] = value
		}
	}
	return f, nil
}

func (f *Fitted) allocate(count int) {
	f.count, f.values = count, make([][]float64, f.firstEffect()+f.model.Effects())
	for j := range f.values {
		f.values[j] = vec.Column(count)
	}
}

// free takes a reported value to the scale of its linear predictor.
func free(p engine.Parameter, value float64) (float64, error) {
	t := p.Scale.Free(value)
	if math.IsInf(t, 0) && p.Scale != prior.Identity && p.Predictor != engine.Phi {
		return math.Copysign(freeLimit, t), nil
	}
	if math.IsNaN(t) && p.Predictor == engine.Cor { // one of its sds is 0
		return 0, nil
	}
	if math.IsNaN(t) || math.IsInf(t, 0) {
		return 0, fmt.Errorf("the run holds %v for %s, which is not a value that it can have; fit the model again", value, p.Name)
	}
	return t, nil
}

// Family returns the name of the family.
func (f *Fitted) Family() string { return f.family.Name }

// Posterior reports whether there are draws, rather than estimates.
func (f *Fitted) Posterior() bool { return f.chains > 0 }

// PriorOnly reports whether the draws are from the prior.
func (f *Fitted) PriorOnly() bool { return f.priorOnly }

// Draws returns the number of draws, which is 1 for a maximum likelihood fit.
func (f *Fitted) Draws() int {
	if !f.Posterior() {
		return 1
	}
	return f.count
}

// Thin returns f with no more than about limit draws, evenly spaced in each chain.
func (f *Fitted) Thin(limit int) *Fitted {
	if f.Draws() <= max(limit, f.chains, 1) {
		return f
	}
	length, kept := f.count/f.chains, max(limit/f.chains, 1)
	thin := *f
	thin.allocate(kept * f.chains)
	for j, values := range f.values {
		for d := range thin.count {
			thin.values[j][d] = values[d/kept*length+d%kept*length/kept]
		}
	}
	return &thin
}

// point returns f without the probes of the delta method.
func (f *Fitted) point() *Fitted {
	g := *f
	g.count = f.Draws()
	return &g
}

// Response returns the response of each fitted row as the user gave it: on the
// scale of Model.Range, and not squeezed. That of interval() is its midpoint.
func (f *Fitted) Response() []float64 {
	recipe := f.Data.Recipe
	if c := f.Data.Table.Column(recipe.Response); c != nil && c.Num != nil {
		return c.Num
	}
	y := slices.Clone(f.Data.Y)
	n := f.Data.SqueezeN()
	for i := range y {
		if recipe.Request.Boundary == design.BoundarySqueeze {
			y[i] = math.Round((y[i]*n-0.5)/(n-1)*1e15) / 1e15
		}
		y[i] = recipe.Unscale(f.recorded(i, y[i]))
	}
	return y
}

// needData refuses a question about the fit to the data if there was none.
func (f *Fitted) needData(what string) error {
	if f.priorOnly {
		return fmt.Errorf("%s needs a model that has seen the data, and this run drew from the prior; sample again without `SampleOptions.PriorOnly`", what)
	}
	return nil
}

// caveats lists what a user must know before trusting a mean or its interval.
func (f *Fitted) caveats() []warning.Warning {
	switch {
	case f.priorOnly:
		return []warning.Warning{PriorOnlyWarning()}
	case f.noInterval != "":
		return []warning.Warning{warn.New(warning.NoIntervals, "%s", f.noInterval)}
	}
	return nil
}

// PriorOnlyWarning goes with any figure from a run that drew from the prior.
func PriorOnlyWarning() warning.Warning {
	return warn.New(warning.PriorOnly,
		"this run drew from the prior, so these figures show what the priors imply and nothing that the data say; for that, sample without `SampleOptions.PriorOnly`")
}

// pointMasses reports whether a response can be exactly on a bound.
func (f *Fitted) pointMasses() bool { return f.zoi != nil || f.cuts != nil }

func onBound(y float64) bool { return y == 0 || y == 1 }

// ComparisonError refuses to analyse a fit of a comparison model.
func ComparisonError(name string) error {
	return fmt.Errorf("%s is a comparison model, which serves only to rank fits by AIC; fit %s", text.Short(name), family.Mixtures())
}
