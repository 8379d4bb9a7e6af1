package sampler

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/bsmmcmc/bsmmcmc/diagnostics"
	"github.com/bsmmcmc/bsmmcmc/internal/engine"
)

// funnel is a skewed, curved target: z₀ is the log of a Gamma(3), and given it
// z₁ is normal about z₀², and z₂ normal with standard deviation exp(z₀/2).
type funnel struct{ engine.State }

func (funnel) Keep(int) {}

func (funnel) Try(_ int, z []float64) float64 {
	return 3*z[0] - math.Exp(z[0]) - squaredResidual(z)/2 - z[0]/2 - z[2]*z[2]*math.Exp(-z[0])/2
}

// learnedBlock returns a block fitted to exact draws of the funnel.
func learnedBlock(t *testing.T, rng *rand.Rand) *block {
	b, err := newBlock(0, 2, 1, gaussian{[]int{0, 1, 2}, []float64{1, 1, 0}, mat.NewSymDense(3, []float64{5, -1, 0, -1, 1, 0, 0, 0, 0.4})})
	if err != nil {
		t.Fatal(err)
	}
	draws := make([][]float64, 3)
	for range 2000 {
		z := math.Log(rng.ExpFloat64() + rng.ExpFloat64() + rng.ExpFloat64())
		for j, value := range []float64{z, z*z + rng.NormFloat64(), math.Exp(z/2) * rng.NormFloat64()} {
			draws[j] = append(draws[j], value)
		}
	}
	b.transport.fit(draws, nil, b.scales, 2000)
	if layer := b.transport.layers[0]; layer.skew >= 0 || layer.curvature[0] <= 0 || layer.logScaleSlope[1] <= 0 {
		t.Fatalf("the map missed the funnel's skew, curve or widening: %+v", layer)
	}
	return b
}

func TestTransportMapInvertsAndReportsItsJacobian(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	f := &learnedBlock(t, rng).transport
	var constants []float64
	for range 50 {
		s := []float64{3 * rng.NormFloat64(), 3 * rng.NormFloat64(), 3 * rng.NormFloat64()}
		x, jacobian := slices.Clone(s), mat.NewDense(3, 3, nil)
		reported := f.forward(x)
		if f.inverse(x); !floats.EqualApprox(x, s, 1e-10) {
			t.Errorf("%v came back as %v", s, x)
		}
		fd.Jacobian(jacobian, func(y, x []float64) { copy(y, x); f.forward(y) }, s, &fd.JacobianSettings{Formula: fd.Central})
		constants = append(constants, math.Log(mat.Det(jacobian))-reported)
	}
	if spread := slices.Max(constants) - slices.Min(constants); !(spread < 1e-6) {
		t.Errorf("the log Jacobian is off by an amount that varies by %v", spread)
	}
}

func TestEachMoveKeepsTheTarget(t *testing.T) {
	for name, c := range map[string]struct {
		moves      []move
		step       float64
		nearNormal bool
	}{
		"independence":   {[]move{autoregressive}, 1, false},
		"autoregressive": {[]move{autoregressive}, 0.6, false},
		"near-normal":    {[]move{autoregressive}, 1, true},
		"antithetic":     {[]move{antithetic}, 1, true},
		"random walk":    {[]move{randomWalk}, 1, false},
		"heavy-tailed":   {[]move{heavyTailed, heavyTailed, heavyTailed, randomWalk}, 1, false}, // alone it would never move z₂
	} {
		rng := rand.New(rand.NewPCG(3, 4))
		b := learnedBlock(t, rng)
		b.logStep[autoregressive], b.nearNormal = math.Log(c.step), c.nearNormal
		at := &position{[]float64{1, 1, 0}, make([]float64, 3), []float64{0}}
		b.toReference(at.z)
		at.logTarget[0] = funnel{}.Try(0, at.z)
		var series [3][]float64 // each has mean 0
		for i := range 100_000 {
			b.step(c.moves[i%len(c.moves)], at, funnel{}, rng)
			z := at.z
			for k, value := range []float64{math.Exp(z[0]) - 3, squaredResidual(z) - 1, z[2]*z[2] - 3} {
				series[k] = append(series[k], value)
			}
		}
		for k, x := range series {
			mean, sd := stat.MeanStdDev(x, nil)
			if z := mean / sd * math.Sqrt(diagnostics.ESS([][]float64{x})); !(math.Abs(z) < 4) {
				t.Errorf("%s: moment %d is off by %.1f standard errors", name, k, z)
			}
		}
	}
}

// squaredResidual is the squared distance of z[1] from the parabola z[0]².
func squaredResidual(z []float64) float64 {
	d := z[1] - z[0]*z[0]
	return d * d
}
