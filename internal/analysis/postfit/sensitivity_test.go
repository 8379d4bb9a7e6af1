package postfit

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/integrate/quad"
	"gonum.org/v1/gonum/stat/distuv"
)

// A power of exp(slope·x) shifts a normal distribution, so the distance is an integral of known CDFs.
func TestPowerScalingOfANormal(t *testing.T) {
	draws := make([]float64, 20_000)
	for d := range draws {
		draws[d] = distuv.UnitNormal.Quantile((float64(d) + 0.5) / float64(len(draws)))
	}
	end := draws[len(draws)-1]
	for _, slope := range []float64{0.1, 2, 500} {
		shift := 1e-3
		divergence := quad.Fixed(func(x float64) float64 {
			p, q := distuv.UnitNormal.CDF(x), distuv.UnitNormal.CDF(x-shift)
			return p*math.Log2(2*p/(p+q)) + q*math.Log2(2*q/(p+q))
		}, -end, end, 200, nil, 0)
		want := math.Sqrt(divergence/(2*end)) / shift * slope * math.Ln2
		near(t, "the sensitivity", newPowerScaling(Collect(draws, func(x float64) float64 { return slope * x })).of(draws), want, 0.01*want)
	}
}
