package distribution

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strconv"
	"strings"
	"testing"

	"github.com/bsmmcmc/bsmmcmc/internal/numeric/vec"
	"github.com/bsmmcmc/bsmmcmc/internal/testkit"
	"github.com/bsmmcmc/bsmmcmc/latent"
)

func mustDist(tb testing.TB, family string, mu, phi float64, theta ...float64) Dist {
	tb.Helper()
	d, err := New(family, mu, phi, theta...)
	if err != nil {
		tb.Fatal(err)
	}
	return d
}

func distName(d Dist) string {
	return fmt.Sprintf("%s mu=%v phi=%v theta=%v", d.law.Name(), d.mu, d.phi, d.theta)
}

// agreesTo reports whether got is within tolerance·max(1, |want|) of want.
func agreesTo(got, want, tolerance float64) bool {
	return math.Abs(got-want) <= tolerance*max(1, math.Abs(want))
}

func TestDistMeetsReferenceDensities(t *testing.T) {
	records := testkit.Records(t, testkit.Root("testdata", "reference", "density.csv"))
	for _, path := range vec.Paths() {
		t.Run(path.String(), func(t *testing.T) {
			defer vec.Use(path)()
			for i, record := range records {
				checkDensityRecord(t, i+2, record)
			}
		})
	}
}

// checkDensityRecord takes family, range, y, mu, phi, theta1, theta2, logpdf, cdf and mean_w.
func checkDensityRecord(t *testing.T, line int, record []string) {
	number := func(text string) float64 {
		x, err := strconv.ParseFloat(text, 64)
		if err != nil {
			t.Fatalf("line %d: %v", line, err)
		}
		return x
	}
	var theta []float64
	for _, text := range record[5:7] {
		if text != "" {
			theta = append(theta, number(text))
		}
	}
	y, d := number(record[2]), mustDist(t, record[0], number(record[3]), number(record[4]), theta...)
	tolerance := map[string]float64{"usual": 1e-8, "extreme": 1e-6}[record[1]]
	check := func(what string, got, want float64) {
		if !agreesTo(got, want, tolerance) {
			t.Errorf("line %d, %s, y=%v: %s is %v, want %v", line, distName(d), y, what, got, want)
		}
	}
	_, meanW := logDensity(d.law, y, d.mu, 1-d.mu, math.Log(d.phi), theta)
	check("the log density", d.LogProb(y), number(record[7]))
	check("the mean of W", meanW, number(record[9]))
	if record[8] != "" {
		check("the CDF", d.CDF(y), number(record[8]))
		check("the survival", d.Survival(y), 1-number(record[8]))
	}
}

func TestDistMeetsReferenceMoments(t *testing.T) {
	d := mustDist(t, "lnb", 0.3, 0.2, 0.7)
	got := []float64{d.Mean(), d.Variance(), d.Skewness(), d.ExKurtosis()}
	for i, want := range []float64{0.3, 0.0238147569, 0.7408763188, 1.0775997475} {
		if !(math.Abs(got[i]-want) <= 1e-10) { // the last digit given
			t.Errorf("moment %d is %.12f, want %v", i+1, got[i], want)
		}
	}
}

// As φ → 0, y is a scale mixture of normals, with variance φμ(1 − μ)·E[1/W] and
// kurtosis 3·E[1/W²]/E[1/W]². The fourth moment itself underflows.
func TestDistMomentsAtTinyDispersion(t *testing.T) {
	for _, c := range []struct {
		family        string
		theta         float64
		first, second float64 // E[1/W] and E[1/W²]
	}{
		{"gb", 0.25, 1, 1 / (1 - 0.25)},
		{"lnb", 30, math.Exp(-15), 1},
		{"igb", 1, 0.75, 0.25 * (1 + 1.5 + 0.75)},
	} {
		d := mustDist(t, c.family, 0.5, 1e-200, c.theta)
		if !agreesTo(d.Variance()/(0.25e-200*c.first), 1, 1e-10) || !agreesTo(d.ExKurtosis(), 3*c.second/(c.first*c.first)-3, 1e-10) {
			t.Errorf("%+v: variance %v, excess kurtosis %v", c, d.Variance(), d.ExKurtosis())
		}
	}
}

func TestNewDistRefuses(t *testing.T) {
	nan, inf := math.NaN(), math.Inf(1)
	for _, c := range []struct {
		family  string
		mu, phi float64
		theta   []float64
		want    string
	}{
		{"kw", 0.5, 1, nil, "beta, tpb, gb, lnb, igb"},
		{"beta", 0, 1, nil, "mu is 0"},
		{"beta", 1, 1, nil, "mu is 1"},
		{"beta", nan, 1, nil, "mu is NaN"},
		{"beta", 0.5, 0, nil, "phi is 0"},
		{"beta", 0.5, inf, nil, "phi is +Inf"},
		{"beta", 0.5, nan, nil, "phi is NaN"},
		{"beta", 0.5, 1, []float64{1}, "takes 0 theta"},
		{"gb", 0.5, 1, nil, "takes 1 theta"},
		{"igb", 0.5, 1, []float64{0}, "theta is 0"},
		{"lnb", 0.5, 1, []float64{nan}, "theta is NaN"},
		{"tpb", 0.5, 1, []float64{1, 2}, "theta1 is 1"},
		{"tpb", 0.5, 1, []float64{0.5, 0.5}, "theta2 is 0.5"},
	} {
		if _, err := New(c.family, c.mu, c.phi, c.theta...); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%+v: error %v", c, err)
		}
	}
}

func TestDistOutsideItsDomain(t *testing.T) {
	d, nan := mustDist(t, "gb", 0.3, 0.2, 0.7), math.NaN()
	for y, below := range map[float64]float64{math.Inf(-1): 0, -1: 0, 0: 0, 1: 1, 2: 1} {
		if d.Prob(y) != 0 || d.CDF(y) != below || d.Survival(y) != 1-below {
			t.Errorf("at %v: density %v, CDF %v, survival %v", y, d.Prob(y), d.CDF(y), d.Survival(y))
		}
	}
	if d.Quantile(0) != 0 || d.Quantile(1) != 1 {
		t.Errorf("the quantiles run from %v to %v", d.Quantile(0), d.Quantile(1))
	}
	var zero Dist
	for i, got := range []float64{
		d.Quantile(-0.1), d.Quantile(1.1), d.Quantile(nan), d.LogProb(nan), d.CDF(nan), d.Survival(nan),
		zero.Prob(0.5), zero.CDF(0.5), zero.Quantile(0.5), zero.Rand(nil), zero.Mean(), zero.Variance(), zero.Skewness(), zero.ExKurtosis(),
	} {
		if !math.IsNaN(got) {
			t.Errorf("result %d is %v, want NaN", i, got)
		}
	}
	if y := d.Rand(nil); !(0 < y && y < 1) {
		t.Errorf("Rand(nil) = %v", y)
	}
}

func TestDistKeepsItsOwnTheta(t *testing.T) {
	theta := []float64{0.7}
	d := mustDist(t, "igb", 0.3, 0.2, theta...)
	before := d.CDF(0.1)
	theta[0] = 5
	if after := d.CDF(0.1); after != before {
		t.Errorf("the CDF moved from %v to %v", before, after)
	}
}

func BenchmarkDist(b *testing.B) {
	src := rand.NewPCG(1, 2)
	for _, family := range latent.Families() {
		theta := map[string][]float64{"tpb": {0.9, 8}, "gb": {0.7}, "lnb": {0.7}, "igb": {0.7}}[family]
		for _, method := range []struct {
			name string
			call func(d Dist, u float64) float64
		}{
			{"LogProb", Dist.LogProb}, {"CDF", Dist.CDF}, {"Quantile", Dist.Quantile},
			{"Rand", func(d Dist, _ float64) float64 { return d.Rand(src) }},
		} {
			b.Run(family+"/"+method.name, func(b *testing.B) {
				b.ReportAllocs()
				for i := 0; b.Loop(); i++ {
					d, _ := New(family, 0.3, 0.1, theta...)
					method.call(d, 0.05+0.1*float64(i%10))
				}
			})
		}
	}
}
