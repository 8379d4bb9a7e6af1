package regression

import (
	"fmt"
	"math"
	"strings"

	"github.com/bsmmcmc/bsmmcmc/internal/engine"
	"github.com/bsmmcmc/bsmmcmc/internal/engine/linear"
)

// Alias is a column that is a linear combination of the intercept and earlier columns.
type Alias struct {
	Column   int
	Constant float64
	// Of holds the factor of each earlier column that has a share in it.
	Of map[int]float64
}

// FindAliases returns the columns of a design for which NewPredictor would refuse it
// on the rows of a part.
func FindAliases(design *linear.Design, part *Part) (aliases []Alias) {
	p := newPredictor(design, part)
	var kept []int
	for j, raw := range design.Columns {
		size := largest(raw)
		r, added := p.add(raw, size, part)
		if added {
			kept = append(kept, j)
			continue
		}
		a := Alias{Column: j, Of: map[int]float64{}}
		gamma, shares := p.combination(r)
		for _, k := range shares {
			a.Of[kept[k]] = gamma[p.First+k] * size
		}
		if p.First == 1 {
			a.Constant = gamma[0] * size
		}
		aliases = append(aliases, a)
	}
	return aliases
}

// combination turns the coordinates r of an aliased column into coefficients, and lists
// the columns whose share is more than rounding.
func (p *Predictor) combination(r []float64) (gamma []float64, shares []int) {
	gamma = r[:len(p.r)]
	size := 0.0
	for _, v := range gamma[p.First:] {
		size = math.Hypot(size, v)
	}
	p.solve(gamma)
	for j := range p.Columns {
		if math.Abs(gamma[p.First+j])*p.norm(p.First+j) > 1e-6*size && size > 1e-14 {
			shares = append(shares, j)
		}
	}
	return gamma, shares
}

// Aliased is the error for a design whose columns are linearly dependent.
type Aliased string

func (a Aliased) Error() string { return string(a) }

// aliased describes the last of names, whose coordinates r lie in the span of
// the columns before it.
func (p *Predictor) aliased(names []string, r []float64, someRows bool) error {
	_, shares := p.combination(r)
	var others []string
	for _, j := range shares {
		others = append(others, names[j])
	}
	where := ""
	if p.Slot.Name != engine.Mean {
		where = " in the formula for " + p.Slot.Name
	}
	switch {
	case someRows && p.Slot.Name == engine.Coi:
		where += ", among the rows at exactly 0 or 1"
	case someRows:
		where += ", among the rows strictly between 0 and 1"
	}
	name := names[len(names)-1]
	if len(others) == 0 {
		return Aliased(fmt.Sprintf("aliased column%s: %s is constant, so its effect cannot be estimated; drop it, or merge rare levels", where, name))
	}
	return Aliased(fmt.Sprintf("aliased columns%s: %s is a linear combination of %s, so their effects cannot be told apart; drop one of them",
		where, name, strings.Join(others, ", ")))
}
