package sampler

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"
)

// Warm-up has a few hundred effective draws, and the Laplace approximation is
// often better than what they alone would give. So every estimate here is
// shrunk toward leaving that approximation as it is, by as much as its noise
// could explain.

// maxBends bounds the coordinates of θ and φ that get special treatment.
const maxBends = 5

// shrink returns the James–Stein factor for estimates whose squares sum to
// observed, of which noise is expected by chance.
func shrink(observed, noise float64) float64 {
	if observed <= noise {
		return 0
	}
	return 1 - noise/observed
}

func shrunk(estimate, variance float64) float64 {
	return estimate * shrink(estimate*estimate, variance)
}

func shrinkAll(estimates []float64, variance float64) {
	floats.Scale(shrink(floats.Dot(estimates, estimates), variance*float64(len(estimates))), estimates)
}

// learn refits the flow to draws of its parameters, held by coordinate, which
// are worth ess independent ones. The first leads coordinates are those of θ
// and φ. It overwrites draws.
func (f *flow) learn(draws [][]float64, leads int, ess float64) {
	row := make([]float64, len(draws))
	eachRow := func(do func()) {
		for i := range draws[0] {
			for j := range row {
				row[j] = draws[j][i]
			}
			do()
			for j := range row {
				draws[j][i] = row[j]
			}
		}
	}
	eachRow(func() { f.Outer.inverse(row) })
	f.Bends = nil
	for k := range min(leads, maxBends) {
		b := learnBend(draws[k], draws[k+1:], leads-k-1, ess)
		f.Bends = append(f.Bends, b)
		eachRow(func() { b.inverse(row[k:]) })
	}
	f.Inner = learnAffine(draws, ess)
}

// learnBend fits the bend of one coordinate. The later ones from shared on are
// coefficients of the mean, and widen together.
func learnBend(lead []float64, later [][]float64, shared int, ess float64) bend {
	n := float64(len(lead))
	mean, sd := stat.PopMeanStdDev(lead, nil)
	b := bend{Centre: shrunk(mean, sd*sd/ess), Spread: math.Exp(shrunk(math.Log(max(sd, 0.05)), 1/ess))}
	// For a normal s, the skewness of s + k·arch(s) is about 1.45k, and its variance 1 + 0.11k².
	if skewness := stat.Skew(lead, nil); sd > 0 {
		b.Skew = min(max(shrunk(skewness, 6/ess)/1.45, -0.5), 0.5)
		b.Spread /= math.Sqrt(1 + 0.11*b.Skew*b.Skew)
	}

	s, curve, height := make([]float64, len(lead)), make([]float64, len(lead)), make([]float64, len(lead))
	for i, x := range lead {
		s[i] = b.unskew(x)
		curve[i], height[i] = arch(s[i]), level(s[i])
	}
	for _, feature := range [][]float64{s, curve, height} {
		floats.AddConst(-floats.Sum(feature)/n, feature)
	}
	// The ridge terms keep the fit finite if the coordinate hardly moved.
	ss, sc, cc, hh := floats.Dot(s, s)+n/100, floats.Dot(s, curve), floats.Dot(curve, curve)+n/1000, floats.Dot(height, height)+n/100
	det := ss*cc - sc*sc
	b.Widen, b.Slope, b.Curve = make([]float64, len(later)), make([]float64, len(later)), make([]float64, len(later))
	for j, x := range later {
		xs, xc := floats.Dot(x, s), floats.Dot(x, curve)
		b.Slope[j], b.Curve[j] = (cc*xs-sc*xc)/det, (ss*xc-sc*xs)/det
		// The slope of the absolute residual, over its mean, is that of the log spread.
		centre := floats.Sum(x) / n
		var size, trend float64
		for i, value := range x {
			residual := math.Abs(value - centre - b.Slope[j]*s[i] - b.Curve[j]*curve[i])
			size, trend = size+residual, trend+residual*height[i]
		}
		if size > 0 {
			b.Widen[j] = min(max(trend/hh/(size/n), -0.7), 0.7)
		}
	}

	slopeNoise, curveNoise, widenNoise := n*cc/det/ess, n*ss/det/ess, 0.6*n/hh/ess
	for j := range shared {
		b.Slope[j], b.Curve[j], b.Widen[j] = shrunk(b.Slope[j], slopeNoise), shrunk(b.Curve[j], curveNoise), shrunk(b.Widen[j], widenNoise)
	}
	if count := float64(len(later) - shared); count > 0 {
		shrinkAll(b.Slope[shared:], 1.5*slopeNoise)
		shrinkAll(b.Curve[shared:], 1.5*curveNoise)
		common := shrunk(floats.Sum(b.Widen[shared:])/count, widenNoise/count)
		for j := shared; j < len(later); j++ {
			b.Widen[j] = common
		}
	}
	return b
}

// learnAffine fits a mean and covariance, shrunk toward a spherical normal.
func learnAffine(draws [][]float64, ess float64) affine {
	dim, n := len(draws), float64(len(draws[0]))
	mean, logSD := make([]float64, dim), make([]float64, dim)
	for j, x := range draws {
		mean[j] = floats.Sum(x) / n
		floats.AddConst(-mean[j], x)
		sd := max(math.Sqrt(floats.Dot(x, x)/n), 0.05)
		floats.Scale(1/sd, x)
		logSD[j] = math.Log(sd)
	}
	shrinkAll(mean, 1.2/ess)
	common := floats.Sum(logSD) / float64(dim)
	floats.AddConst(-common, logSD)
	shrinkAll(logSD, 0.7/ess)
	floats.AddConst(shrunk(common, 1/ess), logSD)

	var correlations []float64
	for i, x := range draws {
		for _, y := range draws[:i] {
			correlations = append(correlations, floats.Dot(x, y)/n)
		}
	}
	shrinkAll(correlations, 1.2/ess)
	covariance := mat.NewSymDense(dim, nil)
	for i := range dim {
		covariance.SetSym(i, i, math.Exp(2*logSD[i]))
		for j := range i {
			covariance.SetSym(i, j, correlations[i*(i-1)/2+j]*math.Exp(logSD[i]+logSD[j]))
		}
	}
	a, _ := newAffine(mean, covariance) // on failure the empty map, which changes nothing
	return a
}
