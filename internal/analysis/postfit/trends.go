package postfit

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/bsmmcmc/bsmmcmc/internal/data/design"
	"github.com/bsmmcmc/bsmmcmc/internal/numeric/order"
)

// A trend is found by Neyman's smooth test (Eubank and Hart 1992): the residuals are
// regressed on cosines of a covariate's ranks, or on a factor's levels.
const (
	// trendLevel is the chance of any warning about the centre under a true model, and
	// likewise about the spread. Bonferroni's rule shares it among the covariates.
	trendLevel = 0.01
	// On many rows every model is a little wrong. A trend must also be this share of the
	// residuals' spread, in root mean square; less moves an interval's coverage by a
	// few points at most.
	leastTrend = 0.1
	// rowsPerCosine keeps the regression from chasing single rows.
	rowsPerCosine = 8
)

// cosines lists the sizes of the bases that are tried: for a slope or a hump, for a wave,
// and for several waves.
var cosines = []int{2, 5, 10}

// Trend describes how the residuals follow a covariate.
type Trend struct {
	// Variable is the zero value for the fitted mean.
	design.Variable
	// X holds each row's value, or its place among a factor's levels.
	X              []float64
	Centre, Spread TrendTest
}

// TrendTest is the outcome of one test.
type TrendTest struct {
	// P allows for all the covariates and bases that were tried.
	P     float64
	Found bool
	// Degree is that of a polynomial that would take up most of the trend. It is 2
	// for a trend that is not Curved, as a line may be in the model already.
	Degree int
	Curved bool
}

func (f *Fitted) trends(places []place, means []float64) (list []*Trend) {
	if lo, hi := slices.Min(means), slices.Max(means); hi-lo > 1e-9*hi {
		list = append(list, &Trend{X: Collect(means, f.Data.Recipe.Unscale)})
	}
	for _, v := range f.Data.Recipe.Variables() {
		t := &Trend{Variable: v, X: f.Data.Table.Column(v.Name).Num}
		if v.Factor() {
			t.X = Collect(v.Codes(f.Data.Table), func(code int) float64 { return float64(code) })
		}
		list = append(list, t)
	}
	centres, sizes := make([]float64, len(places)), make([]float64, len(places))
	for i, p := range places {
		centres[i], sizes[i] = p.moments(0)
	}
	for _, t := range list {
		b := f.newBasis(t)
		// Under a true model z has variance 1, and |z| has mean √(2/π) and variance 1 − 2/π.
		t.Centre = b.test(centres, 1, 1, len(list))
		t.Spread = b.test(sizes, 1-2/math.Pi, math.Sqrt(2/math.Pi), len(list))
	}
	return list
}

// basis holds orthonormal functions of a covariate, at each of its distinct values.
type basis struct {
	*Fitted
	value   []int     // of each row, among the distinct ones
	share   []float64 // of the weight at each
	columns [][]float64
	factor  bool // it has no columns, as each level is free
}

func (f *Fitted) newBasis(t *Trend) *basis {
	b := &basis{Fitted: f, value: make([]int, len(t.X)), factor: t.Factor()}
	sorted, total := order.Argsort(t.X), f.Data.TotalWeight()
	for k, i := range sorted {
		if k == 0 || t.X[i] != t.X[sorted[k-1]] {
			b.share = append(b.share, 0)
		}
		b.value[i] = len(b.share) - 1
		b.share[b.value[i]] += f.Data.Weight(i) / total
	}
	if b.factor {
		return b
	}
	count := min(slices.Max(cosines), len(b.share)-1, max(int(total*f.information()/rowsPerCosine), 2))
	done := [][]float64{slices.Repeat([]float64{1}, len(b.share))}
	first, below := make([]float64, len(b.share)), 0.0
	for j, share := range b.share {
		first[j], below = math.Cos(math.Pi*(below+share/2)), below+share
	}
	cosine, previous := slices.Clone(done[0]), slices.Clone(first)
	for range count {
		for j, c := range cosine { // cos (k+1)t = 2 cos t cos kt − cos (k−1)t
			cosine[j], previous[j] = 2*first[j]*c-previous[j], c
		}
		column := slices.Clone(cosine)
		for _, earlier := range done {
			floats.AddScaled(column, -b.inner(column, earlier), earlier)
		}
		if size := math.Sqrt(b.inner(column, column)); size > 1e-6 {
			floats.Scale(1/size, column)
			done = append(done, column)
		}
	}
	b.columns = done[1:]
	return b
}

func (b *basis) inner(x, y []float64) (sum float64) {
	for j, share := range b.share {
		sum += share * x[j] * y[j]
	}
	return sum
}

// test regresses a figure of each row on the basis. variance and unit are the figure's
// variance and scale under a true model, and tests counts the covariates.
func (b *basis) test(y []float64, variance, unit float64, tests int) TrendTest {
	total := b.Data.TotalWeight()
	mean, seen := stat.PopMeanVariance(y, b.Data.Weights)
	noise := max(variance, seen) / (total * b.information()) // of one squared coefficient
	profile := make([]float64, len(b.share))
	for i, j := range b.value {
		profile[j] += b.Data.Weight(i) / total * (y[i] - mean) / b.share[j]
	}
	// explained[k] is the mean square that k+1 functions explain.
	explained := make([]float64, len(b.columns))
	for k, column := range b.columns {
		explained[k] = math.Pow(b.inner(profile, column), 2)
	}
	floats.CumSum(explained, explained)
	sizes := slices.Compact(Collect(cosines, func(k int) int { return min(k, len(explained)) }))
	if b.factor {
		explained, sizes = slices.Repeat([]float64{b.inner(profile, profile)}, len(b.share)-1), []int{len(b.share) - 1}
	}
	out := TrendTest{P: 1}
	for _, k := range slices.DeleteFunc(sizes, func(k int) bool { return k == 0 }) {
		p := distuv.ChiSquared{K: float64(k)}.Survival(explained[k-1]/noise) * float64(tests*len(sizes))
		out.P = min(out.P, p)
		out.Found = out.Found || p < trendLevel && explained[k-1]-float64(k)*noise > leastTrend*leastTrend*unit*unit
	}
	// The degree is Schwarz's choice of the number of cosines.
	best := math.Inf(-1)
	for k, e := range explained {
		if score := e/noise - float64(k)*math.Log(total); score > best && k < slices.Max(cosines) {
			best, out.Degree, out.Curved = score, min(max(k+1, 2), len(explained)), k > 0
		}
	}
	return out
}
