package scenario

import (
	"math"
	"math/rand/v2"
	"strconv"

	"github.com/bsmmcmc/bsmmcmc/model"
)

// groupTerms gives the factor a, with five rows a level, for any of these features:
//
//	intercepts  (1 | a)
//	slopes      (1 + z | a), where z is x
//	offcentre   the same, where z is x + 2
//	crossed     (1 | a) + (1 | b), with six rows a level of b
//	nested      the same, where a level of b holds two of a
func (s Scenario) groupTerms(x []float64, rng *rand.Rand) []model.Group {
	factor := func(name string, size int) model.Group {
		g := model.Group{Name: name, Effects: []string{"Intercept"}, Columns: [][]float64{nil}}
		for i := range s.Rows {
			if g.Level = append(g.Level, int32(i/size)); i%size == 0 {
				g.Levels = append(g.Levels, strconv.Itoa(i/size))
			}
		}
		return g
	}
	a := factor("a", 5)
	switch {
	case s.has("intercepts"):
		return []model.Group{a}
	case s.has("slopes") || s.has("offcentre"):
		z := append([]float64(nil), x...)
		for i := 0; i < len(z) && s.has("offcentre"); i++ {
			z[i] += 2
		}
		a.Effects, a.Columns = append(a.Effects, "z"), append(a.Columns, z)
		return []model.Group{a}
	case s.has("crossed"):
		b := factor("b", 6)
		rng.Shuffle(s.Rows, func(i, j int) { b.Level[i], b.Level[j] = b.Level[j], b.Level[i] })
		return []model.Group{a, b}
	case s.has("nested"):
		return []model.Group{a, factor("b", 10)}
	}
	return nil
}

func effectName(g model.Group, level, k int) string {
	return "r_" + g.Name + "[" + g.Levels[level] + "," + g.Effects[k] + "]"
}

// DrawEffects adds each level's effects, drawn with the sds and correlations that v holds.
func (v Values) DrawEffects(spec model.Spec, rng *rand.Rand) {
	for _, g := range spec.Groups {
		for level := range g.Levels {
			e := rng.NormFloat64()
			v[effectName(g, level, 0)] = v["sd_"+g.Name+"__Intercept"] * e
			if len(g.Effects) > 1 {
				rho := v["cor_a__Intercept__z"]
				v[effectName(g, level, 1)] = v["sd_a__z"] * (rho*e + math.Sqrt(1-rho*rho)*rng.NormFloat64())
			}
		}
	}
}

func (v Values) addEffects(eta []float64, groups []model.Group) {
	for _, g := range groups {
		for k, column := range g.Columns {
			for i, level := range g.Level {
				effect := v[effectName(g, int(level), k)]
				if column != nil {
					effect *= column[i]
				}
				eta[i] += effect
			}
		}
	}
}
