package sampler

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// cubature is a set of points that stands for a standard normal. The weights sum to 1.
type cubature struct {
	points  [][]float64
	weights []float64
}

func randomPoints(dim, size int, rng *rand.Rand) cubature {
	c := cubature{weights: slices.Repeat([]float64{1 / float64(size)}, size)}
	for range size {
		point := make([]float64, dim)
		for j := range point {
			point[j] = rng.NormFloat64()
		}
		c.points = append(c.points, point)
	}
	return c
}

// matchedPoints come in opposite pairs and are whitened, so their covariance and all their odd
// moments are exact. The first few coordinates, of θ and φ, are evenly spread, and reach further
// than normal ones would, toward the arms of the posterior.
func matchedPoints(dim, first, size int, rng *rand.Rand) cubature {
	// A logistic law of this scale is a quarter wider than the standard normal.
	const logisticScale = 0.7
	c := randomPoints(dim, size/2, rng)
	for j := range first {
		// Steps of the root of a prime fill a cube evenly: this is Richtmyer's sequence.
		step, offset := math.Sqrt([maxLayers]float64{2, 3, 5, 7, 11}[j]), rng.Float64()
		for k, point := range c.points {
			_, u := math.Modf(offset + float64(k)*step)
			if j == 0 {
				u = (float64(k) + 0.5) / float64(size)
			}
			u = min(max(u, 1e-4), 1-1e-4)
			point[j] = logisticScale * math.Log(u/(1-u))
			c.weights[k] *= math.Exp(-point[j]*point[j]/2) / (u * (1 - u))
		}
	}
	floats.Scale(1/floats.Sum(c.weights), c.weights)
	covariance := mat.NewSymDense(dim, nil)
	for k, point := range c.points {
		covariance.SymRankOne(covariance, c.weights[k], mat.NewVecDense(dim, point))
	}
	spread, _ := newAffine(make([]float64, dim), covariance) // on failure the empty map
	var out cubature
	for k, point := range c.points {
		spread.inverse(point)
		out.points = append(out.points, point, floats.ScaleTo(make([]float64, dim), -1, point))
		out.weights = append(out.weights, c.weights[k]/2, c.weights[k]/2)
	}
	return out
}
