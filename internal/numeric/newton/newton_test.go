package newton

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/mat"
)

// valley is the negative of Rosenbrock's function, whose peak is at (1, 1).
type valley struct{}

func (valley) Value(z, gradient []float64) float64 {
	x, off := z[0], z[1]-z[0]*z[0]
	copy(gradient, []float64{2*(1-x) + 400*x*off, -200 * off})
	return -(1-x)*(1-x) - 100*off*off
}

func (v valley) Curvature(z, gradient []float64, information *mat.SymDense) float64 {
	information.CopySym(mat.NewSymDense(2, []float64{2 - 400*z[1] + 1200*z[0]*z[0], -400 * z[0], -400 * z[0], 200}))
	return v.Value(z, gradient)
}

func TestClimbReachesThePeak(t *testing.T) {
	for _, start := range [][]float64{{-1.2, 1}, {0, 5}} { // the second is not concave
		p := Climb(t.Context(), valley{}, start, 1e-18, 100)
		if !p.Converged || math.Hypot(p.Z[0]-1, p.Z[1]-1) > 1e-8 {
			t.Errorf("from %v: ended at %v, converged %v", start, p.Z, p.Converged)
		}
	}
}

func TestClimbSaysWhenItStopsShort(t *testing.T) {
	if p := Climb(t.Context(), valley{}, []float64{-1.2, 1}, 1e-18, 2); p.Converged {
		t.Errorf("two steps ended at %v, and were called converged", p.Z)
	}
	if p := Climb(t.Context(), valley{}, []float64{math.NaN(), 1}, 1e-18, 2); p.Converged {
		t.Error("a start at NaN was called converged")
	}
}
