package model

import (
	"math"
	"testing"

	"github.com/bsmmcmc/bsmmcmc/internal/numeric/vec"
)

// DropJacobian takes Σ log σ out of the carried move for the rest of a test.
func DropJacobian(t *testing.T) {
	transport = func(v, logSlope, e, c, sigma, skew []float64) {
		vec.Transport(v, logSlope, e, c, sigma, skew)
		for i := range v {
			logSlope[i] -= math.Log(sigma[i])
		}
	}
	t.Cleanup(func() { transport = vec.Transport })
}
