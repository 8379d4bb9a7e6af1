// Package scenario simulates regressions with known parameters, for tests of
// every model option. It goes by the parameters' public names alone.
package scenario

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"sort"
	"strings"

	"github.com/bsmmcmc/bsmmcmc/internal/numeric/link"
	"github.com/bsmmcmc/bsmmcmc/latent"
	"github.com/bsmmcmc/bsmmcmc/model"
)

// Scenario is a family with some options, named in Features by the words phi,
// theta, offset, weights, inflate and ordered, by a link, or by a word of groupTerms
// or of Record.
type Scenario struct {
	Family, Features string
	Rows             int
}

func (s Scenario) String() string { return strings.TrimSpace(s.Family + " " + s.Features) }

func (s Scenario) has(feature string) bool {
	return strings.Contains(" "+s.Features+" ", " "+feature+" ")
}

// Each returns every family with each of the features that it can take.
func Each(rows int, features ...string) []Scenario {
	var all []Scenario
	for _, family := range latent.Families() {
		for _, f := range features {
			if s := (Scenario{family, f, rows}); family != "beta" || !s.has("theta") {
				all = append(all, s)
			}
		}
	}
	return all
}

// Design returns a Spec without its responses. The mean depends on x, and the
// other predictors on the dummy g.
func (s Scenario) Design(rng *rand.Rand) model.Spec {
	column := func(value func(i int) float64) []float64 {
		out := make([]float64, s.Rows)
		for i := range out {
			out[i] = value(i)
		}
		return out
	}
	spec := model.Spec{Family: s.Family, Inflate: s.has("inflate"), Ordered: s.has("ordered")}
	spec.Mean = model.Predictor{Names: []string{"x"}, Columns: [][]float64{column(func(int) float64 { return 2*rng.Float64() - 0.7 })}}
	g := model.Predictor{Names: []string{"g"}, Columns: [][]float64{column(func(i int) float64 { return float64(i % 2) })}}
	for _, name := range link.Names() {
		if s.has(name) {
			spec.Link = name
		}
	}
	if s.has("phi") {
		spec.Phi = g
	}
	if s.has("theta") {
		spec.Theta = g
	}
	if spec.Inflate {
		spec.Zoi = spec.Mean
	}
	if s.has("offset") {
		spec.Mean.Offset = column(func(int) float64 { return 0.3 * rng.NormFloat64() })
	}
	if s.has("weights") {
		spec.Weights = column(func(i int) float64 { return float64(1 + i%3) })
	}
	spec.Groups = s.groupTerms(spec.Mean.Columns[0], rng)
	return spec
}

// Values holds parameters by name.
type Values map[string]float64

// Truth returns moderate values for every parameter that a scenario can have.
func Truth() Values {
	return Values{
		"b_Intercept": 0.2, "b_x": 0.5,
		"phi": 0.03, "b_phi_Intercept": -3.5, "b_phi_g": 0.6,
		"theta": 0.8, "b_theta_Intercept": -0.3, "b_theta_g": 0.5,
		"theta1": 0.8, "b_theta1_Intercept": 1.4, "b_theta1_g": -0.4,
		"theta2": 8, "b_theta2_Intercept": 2, "b_theta2_g": 0.3,
		"b_zoi_Intercept": -1.8, "b_zoi_x": 0.5, "coi": 0.6, "cutzero": -1.5, "cutone": 2,
		"sd_a__Intercept": 0.4, "sd_a__z": 0.3, "cor_a__Intercept__z": 0.3, "sd_b__Intercept": 0.3,
	}
}

// linear returns a predictor's column, or the one value of a constant.
func (v Values) linear(name string, p model.Predictor, free func(float64) float64) []float64 {
	if len(p.Columns) == 0 {
		return []float64{free(v[name])}
	}
	prefix := strings.Replace(fmt.Sprintf("b_%s_", name), "__", "_", 1)
	out := make([]float64, len(p.Columns[0]))
	copy(out, p.Offset)
	for i, x := range p.Columns[0] {
		out[i] += v[prefix+"Intercept"] + v[prefix+p.Names[0]]*x
	}
	return out
}

func logit(p float64) float64    { return math.Log(p / (1 - p)) }
func logistic(x float64) float64 { return 1 / (1 + math.Exp(-x)) }

// Predictors returns those of the mean, of log φ and of θ on its free scales.
func (v Values) Predictors(spec model.Spec) [][]float64 {
	columns := [][]float64{v.linear("", spec.Mean, nil), v.linear("phi", spec.Phi, math.Log)}
	v.addEffects(columns[0], spec.Groups)
	switch spec.Family {
	case "beta":
		return columns
	case "tpb":
		return append(columns, v.linear("theta1", spec.Theta, logit),
			v.linear("theta2", spec.Theta, func(x float64) float64 { return math.Log(x - 1) }))
	}
	return append(columns, v.linear("theta", spec.Theta, math.Log))
}

// Row is the distribution of one response.
type Row struct {
	model.Dist
	Zoi, Coi float64
}

// Rows returns each row's distribution.
func (v Values) Rows(spec model.Spec) []Row {
	l, err := link.Lookup(spec.Link)
	if err != nil {
		panic(err)
	}
	columns := v.Predictors(spec)
	rows := make([]Row, len(columns[0]))
	for i := range rows {
		at := func(k int) float64 { return columns[k][i%len(columns[k])] }
		var theta []float64
		switch len(columns) {
		case 3:
			theta = []float64{math.Exp(at(2))}
		case 4:
			theta = []float64{logistic(at(2)), 1 + math.Exp(at(3))}
		}
		mu, _ := l.Mean(at(0))
		if rows[i].Dist, err = model.NewDist(spec.Family, mu, math.Exp(at(1)), theta...); err != nil {
			panic(err)
		}
	}
	if spec.Inflate {
		for i, eta := range v.linear("zoi", spec.Zoi, logit) {
			rows[i].Zoi, rows[i].Coi = logistic(eta), v["coi"]
		}
	}
	for i := 0; spec.Ordered && i < len(rows); i++ {
		zero, one := logistic(v["cutzero"]-columns[0][i]), logistic(columns[0][i]-v["cutone"])
		rows[i].Zoi, rows[i].Coi = zero+one, one/(zero+one)
	}
	return rows
}

// Respond draws the Spec's responses.
func (v Values) Respond(spec *model.Spec, rng *rand.Rand) {
	spec.Y = nil
	for _, row := range v.Rows(*spec) {
		y := row.Rand(rng)
		if rng.Float64() < row.Zoi {
			y = math.Floor(rng.Float64() + row.Coi)
		}
		spec.Y = append(spec.Y, y)
	}
}

// Record replaces the responses inside (0,1) by intervals, for any of these features:
//
//	hundredths, fifths  rounded to such steps
//	classes             Daubenmire's six classes of cover
//	censored            exact, unless below 0.4
func (s Scenario) Record(spec *model.Spec) {
	var breaks []float64
	switch steps := map[bool]float64{true: 100, false: 5}[s.has("hundredths")]; {
	case s.has("hundredths") || s.has("fifths"):
		for k := 0.5; k < steps; k++ {
			breaks = append(breaks, k/steps)
		}
	case s.has("classes"):
		breaks = []float64{0.05, 0.25, 0.5, 0.75, 0.95}
	case s.has("censored"):
		breaks = []float64{0.4}
	default:
		return
	}
	breaks = slices.Concat([]float64{0}, breaks, []float64{1})
	spec.Lower, spec.Upper = slices.Clone(spec.Y), slices.Clone(spec.Y)
	for i, y := range spec.Y {
		if k := sort.SearchFloat64s(breaks, y); y > 0 && y < 1 && (k == 1 || !s.has("censored")) {
			spec.Lower[i], spec.Y[i], spec.Upper[i] = breaks[k-1], (breaks[k-1]+breaks[k])/2, breaks[k]
		}
	}
}

// Simulate returns a complete Spec drawn from Truth.
func (s Scenario) Simulate(seed uint64) model.Spec {
	rng := rand.New(rand.NewPCG(seed, 0x5eed))
	spec := s.Design(rng)
	truth := Truth()
	truth.DrawEffects(spec, rng)
	truth.Respond(&spec, rng)
	s.Record(&spec)
	return spec
}

// Repeated returns the Spec with each row written as often as its weight says.
func Repeated(spec model.Spec) model.Spec {
	weights := spec.Weights
	repeat := func(x []float64) (out []float64) {
		for i, value := range x {
			for range int(weights[i]) {
				out = append(out, value)
			}
		}
		return out
	}
	for _, p := range []*model.Predictor{&spec.Mean, &spec.Phi, &spec.Theta, &spec.Zoi} {
		if p.Offset = repeat(p.Offset); len(p.Columns) > 0 {
			p.Columns = [][]float64{repeat(p.Columns[0])}
		}
	}
	spec.Groups = slices.Clone(spec.Groups)
	for k, g := range spec.Groups {
		own := &spec.Groups[k]
		own.Level, own.Columns = nil, nil
		for i, level := range g.Level {
			own.Level = append(own.Level, slices.Repeat([]int32{level}, int(weights[i]))...)
		}
		for _, column := range g.Columns {
			own.Columns = append(own.Columns, repeat(column))
		}
	}
	spec.Lower, spec.Upper = repeat(spec.Lower), repeat(spec.Upper)
	spec.Y, spec.Weights = repeat(spec.Y), nil
	return spec
}
