package special

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/stat/distuv"
)

// StudentStep proposes a point that is reversible under a spherical Student t
// with nu degrees of freedom, and returns the log of the Hastings ratio. A t is
// a scale mixture of normals: draw the scale given the position, then take an
// autoregressive step that leaves that normal unchanged. With an
// autoregressive coefficient rho of 0, the step forgets the scale too.
func StudentStep(to, from []float64, nu, width, rho float64, rng *rand.Rand) float64 {
	base, power := nu*width*width, (nu+float64(len(from)))/2
	before := base + squares(from)
	precision := distuv.Gamma{Alpha: power, Beta: before / 2, Src: rng}
	if rho == 0 {
		precision.Alpha, precision.Beta = nu/2, base/2
	}
	scale := math.Sqrt((1 - rho*rho) / precision.Rand())
	for i, s := range from {
		to[i] = rho*s + scale*rng.NormFloat64()
	}
	return power * math.Log((base+squares(to))/before)
}

// squares returns Σx², in two sums that halve the wait for each addition.
func squares(x []float64) float64 {
	var sums [2]float64
	for i, value := range x {
		sums[i&1] += value * value
	}
	return sums[0] + sums[1]
}
