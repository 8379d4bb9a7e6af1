package postfit

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/bsmmcmc/bsmmcmc/diagnostics"
	"github.com/bsmmcmc/bsmmcmc/internal/data/design"
	"github.com/bsmmcmc/bsmmcmc/internal/data/table"
	"github.com/bsmmcmc/bsmmcmc/model"
	"github.com/bsmmcmc/bsmmcmc/sampler"
)

// latticeError bounds what merging the draws does to a probability.
const latticeError = 0.002

func roundTo(t *table.Table, step float64) *table.Table {
	for i, y := range t.Column("y").Num {
		t.Column("y").Num[i] = math.Round(y/step) * step
	}
	return t
}

func TestPITAveragesEachDrawsCDF(t *testing.T) {
	for _, family := range families {
		f, named := rowers(family).sample(t, sampler.Options{Seed: 1, Draws: 100})
		rows, places, err := f.leftOutPlaces(t.Context(), Options{})
		if err != nil || len(rows) != len(f.Data.Y) {
			t.Fatal(rows, err)
		}
		for _, i := range []int{0, 7, 15, 29, 36} { // with both outliers
			loglik, cdf := make([]float64, f.Draws()), make([]float64, f.Draws())
			for d := range loglik {
				dist := rowersDist(family, named, d, f.Data.Mean.Columns[0][i])
				loglik[d], cdf[d] = dist.LogProb(f.Data.Y[i]), dist.CDF(f.Data.Y[i])
			}
			want := 0.0
			for d, w := range must(diagnostics.PSISWeights(slices.Collect(slices.Chunk(loglik, 100)))) {
				want += w * cdf[d]
			}
			near(t, fmt.Sprint(family, " row ", i+1), places[i].below, want, latticeError)
		}
	}
}

// No weights enter the expected values: a row is left out, and the rest are sampled again.
func TestPITMatchesRefitsWithBoundsAndRounding(t *testing.T) {
	const step, draws = 0.05, 2000
	data := inflate(roundTo(simulate("beta", 30, 3), step), 0, 1)
	request := design.Request{Formula: "y ~ x", Rounded: step, Boundary: design.BoundaryInflate}
	f, _ := pose("beta", data, request).sample(t, sampler.Options{Seed: 1, Draws: draws})
	_, places, err := f.leftOutPlaces(t.Context(), Options{})
	if err != nil {
		t.Fatal(err)
	}
	y := data.Column("y").Num
	for _, i := range []int{slices.Index(y, 0), slices.Index(y, 1), 0, 1, 2, 3} {
		others := slices.DeleteFunc(rand.New(rand.NewPCG(1, 1)).Perm(len(y)), func(k int) bool { return k == i })
		_, refit := pose("beta", data.Take(others), request).sample(t, sampler.Options{Seed: 2, Draws: draws})
		below, at := make([]float64, 4*draws), make([]float64, 4*draws)
		for d, zoi := range refit["zoi"] {
			zero, one := zoi*(1-refit["coi"][d]), zoi*refit["coi"][d]
			dist := must(model.NewDist("beta", expit(refit["b_Intercept"][d]+refit["b_x"][d]*data.Column("x").Num[i]), refit["phi"][d]))
			switch lower, upper := f.Data.Ends(i); y[i] {
			case 0:
				at[d] = zero
			case 1:
				below[d], at[d] = 1-one, one
			default:
				below[d], at[d] = zero+(1-zoi)*dist.CDF(lower), (1-zoi)*(dist.CDF(upper)-dist.CDF(lower))
			}
		}
		check := func(what string, got float64, values []float64) {
			want, tolerance := 0.0, 0.0
			if slices.Max(values) > 0 {
				mean, relative := meanAndError(values)
				want, tolerance = mean, latticeError+4*math.Sqrt2*mean*relative // both runs have an error
			}
			near(t, fmt.Sprintf("the mass %s %v in row %d", what, y[i], i+1), got, want, tolerance)
		}
		check("below", places[i].below, below)
		check("at", places[i].at, at)
	}
}

func TestPITIsUniformOnlyForATrueModel(t *testing.T) {
	// A table of counts: each distinct response once, with its frequency.
	counts := map[float64]float64{}
	rng, dist := rand.New(rand.NewPCG(1, 1)), must(model.NewDist("beta", 0.4, 0.1))
	for range 20_000 {
		counts[math.Round(10*dist.Rand(rng))]++
	}
	var scores, times []float64
	for k := 0.0; k <= 10; k++ {
		if counts[k] > 0 {
			scores, times = append(scores, k/10), append(times, counts[k])
		}
	}
	const formula = "y ~ x + g"
	for name, c := range map[string]struct {
		problem
		rows    int
		uniform bool
	}{
		"mixture":         {pose("tpb", simulate("tpb", 600, 1), design.Request{Formula: formula}), 600, true},
		"rounded":         {pose("beta", roundTo(simulate("beta", 600, 2), 0.2), design.Request{Formula: formula, Rounded: 0.2}), 600, true},
		"exact 0 and 1":   {pose("beta", inflate(simulate("beta", 600, 3), 0, 1), design.Request{Formula: formula, Zoi: "~ x", Boundary: design.BoundaryInflate}), 600, true},
		"counts":          {pose("beta", table.New(table.Numbers("y", scores), table.Numbers("w", times)), design.Request{Formula: "y ~ 1", Rounded: 0.1, Weights: "w"}), len(scores), true},
		"many rows":       {pose("beta", simulate("beta", 4800, 4), design.Request{Formula: formula}), pitRows, true},
		"tails too light": {pose("beta", simulate("tpb", 3000, 5), design.Request{Formula: formula}), 3000, false},
	} {
		// A strict level, so that none of the true models should fail by chance.
		pit := must(c.posterior(t, 200).PIT(t.Context(), Options{Level: 0.99, Seed: 1}))
		if pit.Uniform() != c.uniform || pit.Rows != c.rows || !slices.IsSorted(pit.ECDF[:len(pit.ECDF)-1]) {
			t.Errorf("%s: uniform is %v on %d rows, with the ECDF %.3f", name, pit.Uniform(), pit.Rows, pit.ECDF)
		}
	}
}

func TestUniformBandHasItsLevel(t *testing.T) {
	const samples, level = 4000, 0.9
	rng := rand.New(rand.NewPCG(1, 1))
	for _, n := range []int{37, 500, 2 * exactBand} {
		steps, inside := min(n, pitSteps), 0.0
		var pit PIT
		pit.Lower, pit.Upper = uniformBand(float64(n), steps, level)
		for range samples {
			pit.ECDF = make([]float64, steps+1)
			for range n {
				pit.ECDF[1+rng.IntN(steps)] += 1 / float64(n)
			}
			for k := range steps {
				pit.ECDF[k+1] += pit.ECDF[k]
			}
			if pit.Uniform() {
				inside++
			}
		}
		near(t, fmt.Sprint("the coverage for ", n), inside/samples, level, 4*math.Sqrt(level*(1-level)/samples))
	}
}

// The response follows x closely, so a replicate of the wrong row would stand out.
func TestReplicatesOfASampleMatchItsRows(t *testing.T) {
	data := simulate("beta", checkRows+5001, 1)
	for i, x := range data.Column("x").Num {
		data.Column("y").Num[i] = expit(x + 0.01*math.Sin(float64(i)))
	}
	f, _ := pose("beta", data, design.Request{Formula: "y ~ x"}).fit(t)
	y, _ := f.Observed()
	replicate := must(f.Replicates(t.Context(), 1, Options{}))[0]
	if len(y) > checkRows || len(y) <= checkRows-checkRun || len(replicate) != len(y) {
		t.Fatalf("%d rows, and %d in a replicate", len(y), len(replicate))
	}
	for i := range y {
		near(t, "a replicate", replicate[i], y[i], 0.02) // over ten of its sds
	}
}

// Among thousands of rows, leaving one out hardly moves its place.
func TestPITOfASampleMatchesItsRows(t *testing.T) {
	data := simulate("beta", pitRows+1001, 1)
	f, named := pose("beta", data, design.Request{Formula: "y ~ x"}).sample(t, sampler.Options{Seed: 1, Chains: 2, Draws: 50})
	rows, places, err := f.leftOutPlaces(t.Context(), Options{Seed: 1})
	if err != nil || len(rows) > pitRows {
		t.Fatal(len(rows), err)
	}
	mean := func(name string) float64 { return stat.Mean(named[name], nil) }
	for j, i := range rows {
		dist := must(model.NewDist("beta", expit(mean("b_Intercept")+mean("b_x")*data.Column("x").Num[i]), mean("phi")))
		near(t, fmt.Sprint("row ", i+1), places[j].below, dist.CDF(f.Data.Y[i]), 2*latticeError)
	}
}
