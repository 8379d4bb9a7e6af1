package postfit

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/mathext"
	"gonum.org/v1/gonum/stat"

	"github.com/bsmmcmc/bsmmcmc/internal/engine"
	"github.com/bsmmcmc/bsmmcmc/internal/numeric/special"
	"github.com/bsmmcmc/bsmmcmc/internal/numeric/vec"
)

// probeStep is the distance of a probe from the estimate, in standard errors.
const probeStep = 1.0 / 512

// leastPivot is the share of a coefficient's variance that the others must
// leave unexplained, if rounding is not to show in an interval.
const leastPivot = 1e-13

// leastInformation is that of a logit with a standard error of 30, from which a fit
// counts a direction as flat.
const leastInformation = 1e-3

// deltaProbes returns pairs of points on either side of the estimate, along the
// columns of a square root of the covariance. A function's differences over the
// pairs give its standard error by the delta method. Only what moves the mean
// is probed, so θ needs no standard error. Without probes, the text says why.
func (f *Fitted) deltaProbes(centre []float64, covariance [][]float64) (probes [][]float64, whyNot string) {
	layout := f.model.WholeLayout()
	const missing = "the fit has no standard errors for the coefficients of the mean, so there are no confidence intervals; use sample to get intervals"
	if len(covariance) != len(layout) || slices.ContainsFunc(covariance, func(row []float64) bool { return len(row) != len(layout) }) {
		return nil, missing
	}
	var used []int
	for _, p := range f.meanPredictors() {
		d := p.design(&f.Data.Matrices)
		own := make([]int, d.Width())
		for j := range own {
			own[j] = p.from + j
		}
		if p.name == engine.Mean || !slices.ContainsFunc(own, func(j int) bool { return math.IsNaN(covariance[j][j]) }) {
			used = append(used, own...)
		} else if more, ok := f.separatedProbes(p, centre); ok {
			probes = append(probes, more...)
		} else {
			return nil, "the fit has no standard errors for " + p.name + ", so there are no confidence intervals; use sample to get intervals"
		}
	}
	for j, p := range layout {
		if p.OfGroups() && covariance[j][j] > 0 { // one on a bound is taken as exact
			used = append(used, j)
		}
	}
	if used == nil {
		return probes, ""
	}
	correlation := mat.NewSymDense(len(used), nil)
	for a, j := range used {
		for b, k := range used[:a+1] {
			r := covariance[j][k] / math.Sqrt(covariance[j][j]) / math.Sqrt(covariance[k][k])
			if math.IsNaN(r) || math.IsInf(r, 0) {
				return nil, missing
			}
			correlation.SetSym(a, b, r)
		}
	}
	const collinear = "the estimates are too closely correlated for their covariance to give confidence intervals; centre covariates that are far from zero, as with scale(x), or use sample"
	var factor mat.Cholesky
	if !factor.Factorize(correlation) {
		return nil, collinear
	}
	root := factor.RawU()
	for a := range used {
		if pivot := root.At(a, a); pivot*pivot < leastPivot {
			return nil, collinear
		}
		for _, step := range [2]float64{probeStep, -probeStep} {
			probe := slices.Clone(centre)
			for b, j := range used {
				probe[j] += step * root.At(a, b) * math.Sqrt(covariance[j][j]) / layout[j].Scale.Slope(centre[j])
			}
			probes = append(probes, probe)
		}
	}
	return probes, ""
}

// deltaError returns the standard error of a function, given its values at the
// estimate and at the probes.
func (f *Fitted) deltaError(values []float64) float64 {
	if f.noInterval != "" {
		return math.NaN()
	}
	se := 0.0
	for d := 1; d < f.count; d += 2 {
		se = math.Hypot(se, (values[d]-values[d+1])/(2*probeStep))
	}
	return se
}

// normalHalfWidth returns the half-width of a central interval of the standard normal.
func normalHalfWidth(level float64) float64 { return -mathext.NormalQuantile((1 - level) / 2) }

// separatedProbes serves the logistic regression of zoi or coi under separation. The
// rows whose chance is 0 or 1 have no information, and the others keep theirs. So it
// probes the directions that the information matrix determines, and no others.
func (f *Fitted) separatedProbes(p *predictor, centre []float64) (probes [][]float64, ok bool) {
	d := p.design(&f.Data.Matrices)
	width, first := d.Width(), d.FirstSlope()
	eta := vec.Column(len(f.Data.Y))[:len(f.Data.Y)]
	d.OverRows(eta, centre[p.from:p.from+width], 0)
	means := make([]float64, width) // centring keeps the matrices well conditioned
	for j, column := range d.Columns {
		means[first+j] = float64(first) * stat.Mean(column, nil)
	}
	gram, information, x := mat.NewSymDense(width, nil), mat.NewSymDense(width, nil), mat.NewVecDense(width, nil)
	x.SetVec(0, 1)
	for i, y := range f.Data.Y {
		if p.name == engine.Coi && !onBound(y) {
			continue
		}
		for j, column := range d.Columns {
			x.SetVec(first+j, column[i]-means[first+j])
		}
		chance, rest := special.Logistic(eta[i])
		gram.SymRankOne(gram, f.Data.Weight(i), x)
		information.SymRankOne(information, f.Data.Weight(i)*chance*rest, x)
	}
	// In whitened coordinates each eigenvalue is an average of chance·(1 − chance).
	var factor mat.Cholesky
	var whiten mat.TriDense
	var whitened, vectors mat.Dense
	var eigen mat.EigenSym
	if !factor.Factorize(gram) || whiten.InverseTri(factor.RawU()) != nil {
		return nil, false
	}
	whitened.Product(whiten.T(), information, &whiten)
	if !eigen.Factorize(mat.NewSymDense(width, whitened.RawMatrix().Data), true) {
		return nil, false
	}
	eigen.VectorsTo(&vectors)
	vectors.Mul(&whiten, mat.DenseCopyOf(&vectors))
	for k, value := range eigen.Values(nil) {
		if value*f.Data.TotalWeight() < leastInformation {
			continue
		}
		axis := mat.Col(nil, k, &vectors)
		axis[0] -= floats.Dot(means, axis)
		for _, step := range [2]float64{probeStep, -probeStep} {
			probe := slices.Clone(centre)
			floats.AddScaled(probe[p.from:p.from+width], step/math.Sqrt(value), axis)
			probes = append(probes, probe)
		}
	}
	return probes, true
}
