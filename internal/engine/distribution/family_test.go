package distribution

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/integrate/quad"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/bsmmcmc/bsmmcmc/internal/numeric/special"
	"github.com/bsmmcmc/bsmmcmc/latent"
)

// everyDist runs check on mild and heavy members of every family.
func everyDist(t *testing.T, check func(t *testing.T, d Dist)) {
	thetas := map[string][][]float64{
		"beta": {nil},
		"tpb":  {{0.9, 8}, {0.3, 200}},
		"gb":   {{0.02}, {0.7}, {20}},
		"lnb":  {{0.02}, {0.7}, {3}},
		"igb":  {{0.02}, {0.7}, {20}},
	}
	for _, family := range latent.Families() {
		if len(thetas[family]) == 0 {
			t.Errorf("family %s has no test cases", family)
		}
		for _, theta := range thetas[family] {
			for _, c := range [][2]float64{{0.3, 0.2}, {0.9, 0.002}, {0.02, 0.05}, {0.5, 3}} {
				d := mustDist(t, family, c[0], c[1], theta...)
				t.Run(distName(d), func(t *testing.T) { check(t, d) })
			}
		}
	}
}

// integrateDist returns the integral of g times the density between two logits
// of y, on nodes that spread out away from μ. Near 1 it uses the mirror image of
// d, as y itself would round.
func integrateDist(d Dist, from, to float64, g func(y float64) float64) float64 {
	integrand := func(u float64) float64 {
		y, yBar := special.Logistic(math.Log(d.mu/(1-d.mu)) + 0.001*math.Sinh(u))
		near, mu, nu := y, d.mu, 1-d.mu
		if y > 0.5 {
			near, mu, nu = yBar, nu, mu
		}
		logProb, _ := logDensity(d.law, near, mu, nu, math.Log(d.phi), d.theta)
		return g(y) * math.Exp(logProb) * y * yBar * 0.001 * math.Cosh(u)
	}
	toAxis := func(logit float64) float64 { return math.Asinh(1000 * (logit - math.Log(d.mu/(1-d.mu)))) }
	return quad.Fixed(integrand, toAxis(from), toAxis(to), 500, nil, 0)
}

// The density comes from the likelihood core and the rest from the incomplete
// beta function and closed forms, so each checks the other. Heavy members have
// mass nearer to the bounds than a float64 reaches, which the CDF supplies.
func TestDistDensityIntegratesToItsMoments(t *testing.T) {
	everyDist(t, func(t *testing.T, d Dist) {
		edge, _ := special.Logistic(-600)
		atZero, atOne := d.CDF(edge), mustDist(t, d.law.Name(), 1-d.mu, d.phi, d.theta...).CDF(edge)
		sd := math.Sqrt(d.Variance())
		for k, want := range []float64{1, 0, 1, d.Skewness(), d.ExKurtosis() + 3} {
			g := func(y float64) float64 { return math.Pow((y-d.Mean())/sd, float64(k)) }
			if got := integrateDist(d, -600, 600, g) + atZero*g(0) + atOne*g(1); !agreesTo(got, want, 1e-8) {
				t.Errorf("standardised moment %d integrates to %v, want %v", k, got, want)
			}
		}
	})
}

func TestDistDensityIntegratesToItsTails(t *testing.T) {
	everyDist(t, func(t *testing.T, d Dist) {
		cuts := []float64{1e-200, 1e-30, 1e-6, 0.01, 0.3, 0.5, 0.88, 0.999, 1 - 1e-7, 1 - 1e-15}
		for i, to := range cuts[1:] {
			from := cuts[i]
			want, size := d.CDF(to)-d.CDF(from), d.CDF(to)
			if d.CDF(from) > 0.5 {
				want, size = d.Survival(from)-d.Survival(to), d.Survival(from)
			}
			got := integrateDist(d, math.Log(from/(1-from)), math.Log(to/(1-to)), func(float64) float64 { return 1 })
			if !(math.Abs(got-want) <= 1e-8*size+1e-250) {
				t.Errorf("from %v to %v the density integrates to %v, but the tails give %v", from, to, got, want)
			}
		}
	})
}

// checkDistQuantile requires the smaller tail to pass through p within a few
// floats of the quantile, or beyond the last float if the quantile is there.
func checkDistQuantile(t *testing.T, d Dist, p float64) {
	t.Helper()
	const slack = 1e-9
	y := d.Quantile(p)
	room := 4e-16 * y * (2 + math.Abs(math.Log(y)))
	left, right := y-room, y+room
	if y == special.Inside(0) {
		left = 0
	}
	ok := d.CDF(left) <= p*(1+slack) && d.CDF(right) >= p*(1-slack)
	if q := 1 - p; p > 0.5 {
		ok = d.Survival(right) <= q*(1+slack) && d.Survival(left) >= q*(1-slack)
	}
	if !ok || !(0 < y && y < 1) {
		t.Errorf("%s: Quantile(%v) = %v, where the tails are %v and %v", distName(d), p, y, d.CDF(y), d.Survival(y))
	}
}

func TestDistQuantileInvertsBothTails(t *testing.T) {
	everyDist(t, func(t *testing.T, d Dist) {
		for _, p := range []float64{1e-250, 1e-40, 1e-9, 0.001, 0.05, 0.4, 0.5, 0.6, 0.95, 0.999, 1 - 1e-9, 1 - 1e-15} {
			checkDistQuantile(t, d, p)
		}
	})
}

func TestDistDrawsMatchCDFAndMoments(t *testing.T) {
	const n, limit = 40_000, 4.5 // standard errors, over some 400 comparisons
	src := rand.NewPCG(7, 8)
	everyDist(t, func(t *testing.T, d Dist) {
		var cuts, counts [7]float64
		for i, p := range []float64{0.005, 0.05, 0.25, 0.5, 0.75, 0.95, 0.995} {
			cuts[i] = min(d.Quantile(p), 1-1e-12)
		}
		var first, second float64
		for range n {
			y := d.Rand(src)
			first += (y - d.mu) / n
			second += (y - d.mu) * (y - d.mu) / n
			for i, cut := range cuts {
				if y <= cut {
					counts[i]++
				}
			}
		}
		check := func(what string, got, want, variance float64) {
			if z := (got - want) / math.Sqrt(variance/n); !(math.Abs(z) <= limit) {
				t.Errorf("%s is %v, want %v: %.1f standard errors", what, got, want, z)
			}
		}
		v := d.Variance()
		check("the mean less μ", first, 0, v)
		check("the variance", second, v, v*v*(d.ExKurtosis()+2))
		for i, cut := range cuts {
			check("the share below a quantile", counts[i]/n, d.CDF(cut), d.CDF(cut)*d.Survival(cut))
		}
	})
}

func TestDistBecomesGonumsBeta(t *testing.T) {
	want := distuv.Beta{Alpha: 0.3 / 0.2, Beta: 0.7 / 0.2}
	members := []Dist{mustDist(t, "beta", 0.3, 0.2), mustDist(t, "tpb", 0.3, 0.2, 1-1e-13, 5), mustDist(t, "tpb", 0.3, 0.2, 0.5, 1+1e-13)}
	for _, family := range []string{"gb", "lnb", "igb"} {
		members = append(members, mustDist(t, family, 0.3, 0.2, 1e-13), mustDist(t, family, 0.3, 0.2, 1e-300))
	}
	for _, d := range members {
		pairs := [][2]float64{{d.Variance(), want.Variance()}, {d.ExKurtosis(), want.ExKurtosis()}}
		for _, y := range []float64{0.01, 0.3, 0.9} {
			pairs = append(pairs, [][2]float64{{d.LogProb(y), want.LogProb(y)}, {d.CDF(y), want.CDF(y)}, {d.Quantile(y), want.Quantile(y)}}...)
		}
		for i, pair := range pairs {
			if !agreesTo(pair[0], pair[1], 1e-9) {
				t.Errorf("%s: result %d is %v, want %v", distName(d), i, pair[0], pair[1])
			}
		}
	}
}

// wildDist draws a member whose parameters span the given number of decades
// on either side of 1.
func wildDist(t *testing.T, rng *rand.Rand, decades float64) Dist {
	size := func() float64 { return math.Pow(10, decades*(2*rng.Float64()-1)) }
	share := func() float64 { return special.Inside(1 / (1 + size())) }
	families := latent.Families()
	family := families[rng.IntN(len(families))]
	theta := []float64{size()}
	switch family {
	case "beta":
		theta = nil
	case "tpb":
		theta = []float64{share(), 1 + 1e-15 + size()}
	}
	return mustDist(t, family, share(), size(), theta...)
}

func TestDistQuantileOfWildMembers(t *testing.T) {
	rng := rand.New(rand.NewPCG(9, 10))
	for range 1500 {
		d := wildDist(t, rng, []float64{2, 9}[rng.IntN(2)])
		p, _ := special.Logistic(rng.NormFloat64() * []float64{1, 7}[rng.IntN(2)])
		checkDistQuantile(t, d, p)
	}
}

func TestDistStaysInRangeAtAnyParameters(t *testing.T) {
	rng := rand.New(rand.NewPCG(11, 12))
	for range 600 {
		d := wildDist(t, rng, []float64{5, 30, 300}[rng.IntN(3)])
		draw, quantile := d.Rand(rng), d.Quantile(rng.Float64())
		if !(0 < draw && draw < 1 && 0 < quantile && quantile < 1) {
			t.Errorf("%s: draw %v, quantile %v", distName(d), draw, quantile)
		}
		for _, y := range []float64{draw, d.mu, rng.Float64(), 1e-320} {
			below, above, logProb := d.CDF(y), d.Survival(y), d.LogProb(y)
			if !(below >= 0 && above >= 0 && agreesTo(below+above, 1, 1e-15) && logProb < math.Inf(1)) {
				t.Errorf("%s at %v: tails %v and %v, log density %v", distName(d), y, below, above, logProb)
			}
		}
		if v := d.Variance(); !(0 <= v && v <= d.mu*(1-d.mu)*(1+1e-9)) || math.IsNaN(d.Skewness()) || !(d.ExKurtosis() >= -2-1e-9) {
			t.Errorf("%s: moments %v, %v, %v", distName(d), v, d.Skewness(), d.ExKurtosis())
		}
	}
}
