package sampler

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"
)

// Warm-up has a few hundred effective draws, and the Laplace approximation is
// often better than what they alone would give. So every estimate here is
// shrunk toward leaving that approximation as it is, by as much as its noise
// could explain: the positive-part James–Stein estimator (James and Stein 1961).
// The noise is the sampling variance of an estimate from ess normal draws: 1/ess
// for a standardised mean or a correlation, ½/ess for a log standard deviation,
// and 6/ess for a skewness. Where a factor below is larger than that, it is a
// margin for ess being an estimate too.

const (
	// maxLayers bounds the coordinates of θ and φ that get a layer. Five cover θ and φ
	// of any family, and a slope or two. Each costs three estimates for every later
	// coordinate.
	maxLayers = 5
	// minSD is the least standard deviation that a window may report, in units of the
	// Laplace approximation's. A chain that hardly moved must not shrink its own
	// proposal to nothing.
	minSD = 0.05
	// A layer is monotone only while its skew is below 1 in size. Half of that keeps
	// its slope between ½ and 1½.
	maxSkew = 0.5
	// maxLogScaleSlope leaves room above the ½ of a coefficient whose standard
	// deviation follows √φ.
	maxLogScaleSlope = 0.7
)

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

// fit refits the map to draws of its parameters, held by coordinate, which
// are worth ess independent ones. Their weights sum to 1, or are nil if equal. The
// first scales coordinates are those of θ and φ. It overwrites draws.
func (m *transportMap) fit(draws [][]float64, weights []float64, scales int, ess float64) {
	if weights == nil {
		weights = slices.Repeat([]float64{1 / float64(len(draws[0]))}, len(draws[0]))
	}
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
	eachRow(func() { m.laplace.inverse(row) })
	m.layers = nil
	for k := range min(scales, maxLayers) {
		b := fitLayer(draws[k], draws[k+1:], weights, scales-k-1, ess)
		m.layers = append(m.layers, b)
		eachRow(func() { b.inverse(row[k:]) })
	}
	m.correction = fitAffine(draws, weights, ess)
}

// fitLayer fits the layer of one coordinate. The later ones from shared on are
// coefficients of the mean, and share one logScaleSlope.
func fitLayer(lead []float64, later [][]float64, weights []float64, shared int, ess float64) layer {
	mean, sd := stat.PopMeanStdDev(lead, weights)
	b := layer{location: shrunk(mean, sd*sd/ess), scale: math.Exp(shrunk(math.Log(max(sd, minSD)), 1/ess))}
	// For a normal s, the skewness of s + k·hyperbola(s) is about 1.45k, and its variance 1 + 0.11k².
	if skewness := stat.Moment(3, lead, weights) / (sd * sd * sd); sd > 0 {
		b.skew = min(max(shrunk(skewness, 6/ess)/1.45, -maxSkew), maxSkew)
		b.scale /= math.Sqrt(1 + 0.11*b.skew*b.skew)
	}

	s, curve, height := make([]float64, len(lead)), make([]float64, len(lead)), make([]float64, len(lead))
	for i, x := range lead {
		s[i] = b.unskew(x)
		curve[i], height[i] = hyperbola(s[i]), saturate(s[i])
	}
	for _, feature := range [][]float64{s, curve, height} {
		floats.AddConst(-floats.Dot(feature, weights), feature)
	}
	// The ridge terms keep the fit finite if the coordinate hardly moved.
	ss, sc, cc, hh := meanProduct(s, s, weights)+0.01, meanProduct(s, curve, weights), meanProduct(curve, curve, weights)+0.001, meanProduct(height, height, weights)+0.01
	det := ss*cc - sc*sc
	b.logScaleSlope, b.slope, b.curvature = make([]float64, len(later)), make([]float64, len(later)), make([]float64, len(later))
	for j, x := range later {
		xs, xc := meanProduct(x, s, weights), meanProduct(x, curve, weights)
		b.slope[j], b.curvature[j] = (cc*xs-sc*xc)/det, (ss*xc-sc*xs)/det
		// The slope of the absolute residual, over its mean, is that of the log spread.
		centre := floats.Dot(x, weights)
		var size, trend float64
		for i, value := range x {
			residual := weights[i] * math.Abs(value-centre-b.slope[j]*s[i]-b.curvature[j]*curve[i])
			size, trend = size+residual, trend+residual*height[i]
		}
		if size > 0 {
			b.logScaleSlope[j] = min(max(trend/hh/size, -maxLogScaleSlope), maxLogScaleSlope)
		}
	}

	// The squared coefficient of variation of a normal's absolute value is π/2 − 1, about 0.6.
	slopeNoise, curveNoise, logScaleNoise := cc/det/ess, ss/det/ess, 0.6/hh/ess
	for j := range shared {
		b.slope[j], b.curvature[j], b.logScaleSlope[j] = shrunk(b.slope[j], slopeNoise), shrunk(b.curvature[j], curveNoise), shrunk(b.logScaleSlope[j], logScaleNoise)
	}
	if count := float64(len(later) - shared); count > 0 {
		shrinkAll(b.slope[shared:], 1.5*slopeNoise)
		shrinkAll(b.curvature[shared:], 1.5*curveNoise)
		common := shrunk(floats.Sum(b.logScaleSlope[shared:])/count, logScaleNoise/count)
		for j := shared; j < len(later); j++ {
			b.logScaleSlope[j] = common
		}
	}
	return b
}

func meanProduct(x, y, weights []float64) (sum float64) {
	for i, w := range weights {
		sum += w * x[i] * y[i]
	}
	return sum
}

// fitAffine fits a mean and covariance, shrunk toward a spherical normal.
func fitAffine(draws [][]float64, weights []float64, ess float64) affine {
	dim := len(draws)
	mean, logSD := make([]float64, dim), make([]float64, dim)
	for j, x := range draws {
		mean[j] = floats.Dot(x, weights)
		floats.AddConst(-mean[j], x)
		sd := max(math.Sqrt(meanProduct(x, x, weights)), minSD)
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
			correlations = append(correlations, meanProduct(x, y, weights))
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
