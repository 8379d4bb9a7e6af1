package bsmmcmc_test

import (
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"

	"github.com/bsmmcmc/bsmmcmc"
	"github.com/bsmmcmc/bsmmcmc/latent"
	"github.com/bsmmcmc/bsmmcmc/model"
)

// choices lists what can be chosen for a model. To test a new option with every other, add it here.
var choices = map[string][]string{
	"method":   {"sample", "prior", "fit"},
	"family":   latent.Families(),
	"link":     {"logit", "probit", "cloglog", "loglog", "cauchit"},
	"terms":    {"x + f", "x * f", "ns(x, 2) + f", "cut(x, 3) + f"},
	"groups":   {"", "(1 | g)", "(1 + x | g)", "(1 | g) + (1 | h)"},
	"alias":    {"", "twice_x"},
	"offset":   {"", "offset(o)"},
	"phi":      {"", "~ in_phi", "~ f"},
	"theta":    {"", "~ in_theta"},
	"bounds":   {"", "squeeze 01", "inflate 01", "inflate 01 formulas", "inflate 0 formulas", "ordered 01", "ordered 0"},
	"recorded": {"", "rounded", "interval"},
	"range":    {"", "range"},
	"weights":  {"", "w"},
	"missing":  {"", "missing"},
	"id":       {"", "name"},
}

// combination has one of the values of each of some choices.
type combination map[string]string

func (c combination) String() string {
	var chosen []string
	for _, name := range slices.Sorted(maps.Keys(c)) {
		if c[name] != "" {
			chosen = append(chosen, c[name])
		}
	}
	return strings.Join(chosen, ",")
}

// refusal returns the option that an error must name, if the choices do not go together.
func (c combination) refusal() string {
	switch {
	case strings.HasPrefix(c["bounds"], "squeeze") && c["recorded"] != "":
		return "squeeze"
	case c["family"] == "beta" && c["theta"] != "":
		return "theta"
	}
	return ""
}

// slow reports whether a fit must integrate over both W and group effects, which can take a
// minute. Every pair of choices still occurs without that.
func (c combination) slow() bool {
	return c["method"] == "fit" && c["groups"] != "" && c["family"] != "beta" && c["family"] != "tpb"
}

func (c combination) pairs() (pairs [][4]string) {
	names := slices.Sorted(maps.Keys(c))
	for i, a := range names {
		for _, b := range names[:i] {
			pairs = append(pairs, [4]string{a, c[a], b, c[b]})
		}
	}
	return pairs
}

func randomCombination(rng *rand.Rand) combination {
	c := combination{}
	for _, name := range slices.Sorted(maps.Keys(choices)) {
		c[name] = choices[name][rng.IntN(len(choices[name]))]
	}
	return c
}

// pairwise returns combinations among which every two values that go together occur. Each
// is that of many random ones which has the most new pairs.
func pairwise(rng *rand.Rand) (all []combination) {
	var pool []combination
	var pairs [][]int
	numbers := map[[4]string]int{}
	for len(pool) < 5000 {
		c := randomCombination(rng)
		if c.refusal() != "" || c.slow() {
			continue
		}
		var own []int
		for _, pair := range c.pairs() {
			if _, known := numbers[pair]; !known {
				numbers[pair] = len(numbers)
			}
			own = append(own, numbers[pair])
		}
		pool, pairs = append(pool, c), append(pairs, own)
	}
	for covered := make([]bool, len(numbers)); slices.Contains(covered, false); {
		gains := make([]int, len(pool))
		for k := range pool {
			for _, pair := range pairs[k] {
				if !covered[pair] {
					gains[k]++
				}
			}
		}
		best := slices.Index(gains, slices.Max(gains))
		for _, pair := range pairs[best] {
			covered[pair] = true
		}
		all = append(all, pool[best])
	}
	return all
}

// scale takes a share to the response's own scale.
func (c combination) scale(y float64) float64 {
	if c["range"] != "" {
		return 10 + 40*y
	}
	return y
}

func (c combination) model() bsmmcmc.Model {
	terms := slices.DeleteFunc([]string{c["terms"], c["alias"], c["offset"], c["groups"]}, func(term string) bool { return term == "" })
	m := bsmmcmc.Model{
		Formula: "y ~ " + strings.Join(terms, " + "), Family: c["family"], Link: c["link"],
		Phi: c["phi"], Theta: c["theta"], Weights: c["weights"], ID: c["id"],
	}
	m.Boundary, _, _ = strings.Cut(c["bounds"], " ")
	if strings.HasSuffix(c["bounds"], "formulas") {
		m.Zoi, m.Coi = "~ x + in_zoi", "~ in_coi"
	}
	if c["range"] != "" {
		m.Range = []float64{c.scale(0), c.scale(1)}
	}
	switch c["recorded"] {
	case "rounded":
		m.Rounded = c.scale(0.025) - c.scale(0)
	case "interval":
		m.Formula = "interval(lo, hi)" + m.Formula[1:]
	}
	return m
}

// data simulates rows for the model. Under "missing", the fifth lacks x.
func (c combination) data(rng *rand.Rand, rows int) *bsmmcmc.Table {
	numbers, texts := map[string][]float64{}, map[string][]string{}
	for i := range rows {
		x, g := float64(i*7%12)/6-1, i/3%6
		row := map[string]float64{"x": x, "twice_x": 2 * x, "o": rng.Float64() / 5, "w": float64(1 + i%5/4)}
		for _, name := range []string{"in_phi", "in_theta", "in_zoi", "in_coi"} {
			row[name] = rng.Float64()
		}
		y := must(model.NewDist("lnb", logistic(0.4*x+0.2*float64(i%3)+0.15*float64(g)-0.6), 0.06, 0.5)).Rand(rng)
		y = min(max(y, 0.03), 0.97)
		if c["recorded"] == "rounded" {
			y = math.Round(40*y) / 40
		}
		lo, hi := y, y
		switch {
		case i%11 < 2 && strings.Contains(c["bounds"], "0"):
			y, lo, hi = 0, 0, 0
		case i%11 == 5 && strings.Contains(c["bounds"], "1"):
			y, lo, hi = 1, 1, 1
		case i%13 == 7:
			lo, hi = math.NaN(), y+0.02
		case i%4 != 0:
			lo, hi = y-0.02, y+0.02
		}
		row["y"], row["lo"], row["hi"] = c.scale(y), c.scale(lo), c.scale(hi)
		if c["missing"] != "" && i == 4 {
			row["x"] = math.NaN()
		}
		for name, value := range row {
			numbers[name] = append(numbers[name], value)
		}
		for name, value := range map[string]string{"f": "abc"[i%3:][:1], "g": fmt.Sprint("g", g), "h": fmt.Sprint("h", i%5), "name": "n" + strconv.Itoa(i)} {
			texts[name] = append(texts[name], value)
		}
	}
	var columns []bsmmcmc.Column
	for _, name := range slices.Sorted(maps.Keys(numbers)) {
		columns = append(columns, bsmmcmc.Numbers(name, numbers[name]))
	}
	for _, name := range slices.Sorted(maps.Keys(texts)) {
		columns = append(columns, bsmmcmc.Texts(name, texts[name]))
	}
	return must(bsmmcmc.NewTable(columns...))
}
