package postfit

import (
	"flag"
	"fmt"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/bsmmcmc/bsmmcmc/internal/data/design"
	"github.com/bsmmcmc/bsmmcmc/sampler"
)

func flagged(o *Outliers) []int {
	var rows []int
	for _, row := range o.Rows[:o.Flagged] {
		rows = append(rows, row.Row)
	}
	slices.Sort(rows)
	return rows
}

func TestTwoPointFlagsTheTwoRowers(t *testing.T) {
	for kind, f := range rowers("tpb").both(t, 4000) {
		if got := flagged(must(f.Outliers(t.Context(), Options{}))); !slices.Equal(got, []int{16, 30}) {
			t.Errorf("%s flags rows %v", kind, got)
		}
	}
}

// The sampler draws W itself, where Outliers integrates it out.
func TestMeanWMatchesTheSampler(t *testing.T) {
	for _, family := range families[1:] {
		p := pose(family, simulate(family, 150, 1), design.Request{Formula: "y ~ x + g"})
		f, _ := p.sample(t, sampler.Options{Seed: 1, Draws: 500})
		run := must(sampler.Run(t.Context(), p.model(), sampler.Options{Seed: 1, Draws: 500}))
		for _, o := range must(f.Outliers(t.Context(), Options{})).Rows {
			if sd := run.SDW[o.Index]; sd > 0.05 { // a W that seldom moves has no usable error
				near(t, fmt.Sprint(family, " W of row ", o.Row), o.MeanW, run.MeanW[o.Index], 5*sd/math.Sqrt(1000))
			}
		}
	}
}

func TestPlantedRowsComeFirst(t *testing.T) {
	for _, family := range families {
		data := inflate(simulate("beta", 300, 2), 0)
		x, y := data.Column("x").Num, data.Column("y").Num
		x[10], y[10], x[20], y[20] = -1, 0.97, 1, 0.01
		for kind, f := range pose(family, data, design.Request{Formula: "y ~ x + g", Boundary: design.BoundaryInflate}).both(t, 400) {
			o := must(f.Outliers(t.Context(), Options{}))
			if first, second := o.Rows[0], o.Rows[1]; first.Row*second.Row != 11*21 || !first.Flagged || !second.Flagged {
				t.Errorf("%s %s starts with %+v", family, kind, o.Rows[:3])
			}
			if last := o.Rows[299]; last.Y != 0 || last.Flagged || !math.IsNaN(last.MeanW) {
				t.Errorf("%s %s ends with %+v", family, kind, last)
			}
		}
	}
}

func TestResponseIsAsTheUserGaveIt(t *testing.T) {
	data := inflate(simulate("beta", 50, 3), 0, 1)
	for _, formula := range []string{"y ~ x", "I(y + 0) ~ x"} {
		f, _ := pose("beta", data, design.Request{Formula: formula, Boundary: design.BoundarySqueeze, Range: []float64{0, 2}}).fit(t)
		for i, y := range f.Response() {
			near(t, formula, y, data.Column("y").Num[i], 1e-14)
		}
	}
}

// Kolmogorov's statistic exceeds 1.95 one time in a thousand.
func TestResidualsAndReplicatesFollowATrueModel(t *testing.T) {
	const n = 1500
	for _, family := range []string{"tpb", "gb"} {
		request := design.Request{Formula: "y ~ x + g", Zoi: "~ x", Boundary: design.BoundaryInflate}
		for kind, f := range pose(family, inflate(simulate(family, n, 4), 0, 1, 1), request).both(t, 200) {
			residuals, distance := must(f.Residuals(t.Context(), Options{Seed: 1})).Z, 0.0
			slices.Sort(residuals)
			for i, r := range residuals {
				distance = max(distance, math.Abs(distuv.UnitNormal.CDF(r)-(float64(i)+0.5)/n))
			}
			near(t, family+" "+kind+" residuals", distance*math.Sqrt(n), 0, 1.95)

			replicates := must(f.Replicates(t.Context(), 20, Options{Seed: 1}))
			pooled := slices.Sorted(slices.Values(slices.Concat(replicates...)))
			distance = stat.KolmogorovSmirnov(slices.Sorted(slices.Values(f.Data.Y)), nil, pooled, nil)
			near(t, family+" "+kind+" replicates", distance*math.Sqrt(n), 0, 1.95)
			if slices.Equal(replicates[0], replicates[1]) {
				t.Errorf("%s %s: two replicates are the same", family, kind)
			}
		}
	}
}

var alarmSets = flag.Int("alarms", 0, "measure the outlier rule's false alarms on this many data sets")

// TestFalseAlarms bounds the share of clean rows that are flagged. The rule of
// one half has no such bound, and must warn when it flags many. With -alarms
// the test makes the table in docs/after-the-fit.md.
func TestFalseAlarms(t *testing.T) {
	const n = 200
	sets := max(*alarmSets, 5)
	for _, family := range families {
		for _, source := range slices.Compact([]string{"beta", family}) {
			if source != "beta" && *alarmSets == 0 {
				continue
			}
			rows, touched := map[string]float64{}, map[string]float64{}
			for set := range sets {
				for kind, f := range pose(family, simulate(source, n, uint64(100+set)), design.Request{Formula: "y ~ x + g"}).both(t, 1000) {
					o := must(f.Outliers(t.Context(), Options{}))
					count := float64(o.Flagged)
					if count > n/4 && o.Warnings == nil {
						t.Errorf("%s %s flags %v rows without a warning", family, kind, count)
					}
					rows[kind] += 100 * count / float64(n*sets)
					touched[kind] += 100 * min(count, 1) / float64(sets)
				}
			}
			t.Logf("%4s on %4s data: sample %.2f%% of rows, %.0f%% of sets; fit %.2f%% of rows, %.0f%% of sets",
				family, source, rows["sample"], touched["sample"], rows["fit"], touched["fit"])
			if source == "beta" && family != "tpb" && max(rows["sample"], rows["fit"]) > 1 {
				t.Errorf("%s flags %.2f%% of clean rows", family, rows["sample"])
			}
		}
	}
}

func BenchmarkRows(b *testing.B) {
	for _, family := range []string{"beta", "igb"} {
		f := pose(family, simulate(family, 1000, 1), design.Request{Formula: "y ~ x + z + g"}).posterior(b, 4000)
		for name, job := range map[string]func(){
			"loo":      func() { must(f.LOO(b.Context(), Options{Threads: 1})) },
			"outliers": func() { must(f.Outliers(b.Context(), Options{Threads: 1})) },
			"predict":  func() { must(f.Predict(b.Context(), nil, Options{Threads: 1})) },
			"effects":  func() { must(f.Effects(b.Context(), Options{Threads: 1})) },
		} {
			b.Run(family+"/"+name, func(b *testing.B) {
				b.ReportAllocs()
				for b.Loop() {
					job()
				}
			})
		}
	}
}
