package model

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/bsmmcmc/bsmmcmc/internal/engine"
	"github.com/bsmmcmc/bsmmcmc/internal/numeric/vec"
)

// fitting implements engine.Fitting.
type fitting struct{ *regression }

func (m *regression) Fitting() engine.Fitting {
	return m.recast(m.family, len(m.parts[0].predictors))
}

// recast returns the model under a family that takes its first few predictors,
// without the bounds of its priors. The data are shared.
func (m *regression) recast(fam family, predictors int) fitting {
	out := *m
	out.family, out.levelled, out.parts, out.layout = fam, fam.law != nil, nil, nil
	for i, original := range m.parts {
		part, kept := *original, original.predictors
		if i == 0 {
			part.newCore, kept = func() core { return fam.newCore(m.link) }, kept[:predictors]
		}
		part.from, part.predictors = len(out.layout), nil
		for _, p := range kept {
			copied := *p
			copied.from, copied.bounds = len(out.layout), nil
			part.predictors = append(part.predictors, &copied)
			out.layout = append(out.layout, m.layout[p.from:p.from+p.dim]...)
		}
		part.to = len(out.layout)
		out.parts = append(out.parts, &part)
	}
	return fitting{&out}
}

func (f fitting) Coefficients(out, z []float64) {
	pt := f.newPoint()
	pt.set(z)
	copy(out, pt.gamma)
	for p := range f.predictors {
		if own := p.of(out); p.first == 1 {
			own[0] -= floats.Dot(p.centre, own[1:])
		}
	}
}

func (f fitting) Mixture() bool { return f.family.search().mixture }

func (f fitting) Nested() engine.Fitting {
	s := f.family.search()
	if s.nested == "" {
		return nil
	}
	return f.recast(familyNamed(s.nested), len(f.parts[0].predictors)-len(s.embed))
}

func (f fitting) Embed(nested []float64) []float64 {
	return f.widen(nested, f.family.search().embed)
}

// widen returns the z that has the nested model's coefficients, and constants
// for the predictors that it lacks. A nested model's z is its u, so under a
// mixture a typical row keeps the precision that it has under beta.
func (f fitting) widen(nested, constants []float64) []float64 {
	main := f.parts[0]
	added := main.predictors[len(main.predictors)-len(constants):]
	z := slices.Insert(slices.Clone(nested), added[0].from, make([]float64, main.to-added[0].from)...)
	for k, p := range added {
		p.projectConstant(z, constants[k], main)
	}
	return z
}

func (f fitting) Seeds(nested []float64) (first, spare [][]float64) {
	s := f.family.search()
	switch {
	case s.guess != nil:
		first = s.guess(f.regression)
	case s.nested == "":
		best, other := f.rankGuesses(f.newObjective(false, nil))
		return [][]float64{best}, [][]float64{other}
	}
	if nested != nil {
		for _, constants := range s.first {
			first = append(first, f.widen(nested, constants))
		}
		for _, constants := range s.spare {
			spare = append(spare, f.widen(nested, constants))
		}
	}
	return first, spare
}

func (f fitting) Ladder(nested []float64) (rungs [][]float64, places []int) {
	if _, smooth := f.family.law.(engine.Smooth); !smooth {
		return nil, nil
	}
	for logTheta := -1.0; logTheta < 20; logTheta += max(0.5, logTheta/4) {
		rungs = append(rungs, f.widen(nested, []float64{logTheta}))
	}
	for theta, j := f.parts[0].predictors[2], 0; j < theta.dim; j++ {
		places = append(places, theta.from+j)
	}
	return rungs, places
}

func (f fitting) Thinned(rows int) engine.Fitting {
	thinned, main := *f.regression, f.parts[0]
	rows = min(rows, len(main.rows))
	kept := make([]int32, rows)
	for i := range kept {
		kept[i] = int32(int64(i) * int64(len(main.rows)) / int64(rows))
	}
	part := main.subset(kept, main.weight)
	vec.Scale(part.weight, part.weight, main.total/part.total)
	part.total = main.total
	thinned.rows, thinned.parts = rows, slices.Clone(f.parts)
	thinned.parts[0] = part
	return fitting{&thinned}
}

// twoComponents is a core whose rows each come from a narrow or a wide component.
type twoComponents interface {
	// shares follows evaluate, and returns each row's chance of the narrow one.
	shares() []float64
}

func (f fitting) Support(z []float64) engine.Support {
	main, pt := f.parts[0], f.newPoint()
	pt.set(z)
	c, columns := main.newCore(), main.newPredictorColumns()
	var value, meanW, weighted []float64
	allocate(&value, &meanW, &weighted)
	vec.Fill(meanW, 1)

	s := engine.Support{Rows: main.total, Peak: math.Inf(-1), Narrow: main.total}
	var sum, squares float64
	// mass holds what each row adds to Narrow, or else to sum.
	var mass []float64
	two, hasTwo := c.(twoComponents)
	for row := 0; row < len(main.y); row += chunk {
		n := min(chunk, len(main.y)-row)
		main.predict(columns, pt.u, row, n)
		if mixed, ok := c.(mixture); ok {
			mixed.weigh(value[:n], meanW, main.response.from(row), columns)
		} else {
			c.evaluate(value[:n], nil, main.response.from(row), columns)
		}
		vec.AddScaled(value[:n], -2, main.constant[row:])
		s.Peak = max(s.Peak, floats.Max(value[:n])-math.Log(2*math.Pi))
		vec.Mul(weighted[:n], meanW, main.weight[row:])
		sum += floats.Sum(weighted[:n])
		squares += vec.Dot(weighted[:n], meanW)
		if hasTwo {
			vec.Mul(weighted[:n], two.shares(), main.weight[row:])
		}
		if f.Mixture() {
			mass = append(mass, weighted[:n]...)
		}
	}
	s.Effective = sum * (sum / squares)
	if hasTwo {
		s.Narrow = floats.Sum(mass)
	}
	if f.Mixture() {
		s.Tied = majority(main.y, mass)
	}
	return s
}

// majority returns the share of the mass that one value of y has, if any has
// over half; otherwise that of some value (Boyer and Moore's vote).
func majority(y, mass []float64) float64 {
	var leader, lead, own, total float64
	for i, m := range mass {
		if y[i] == leader {
			lead += m
		} else if lead -= m; lead < 0 {
			leader, lead = y[i], -lead
		}
	}
	for i, m := range mass {
		if total += m; y[i] == leader {
			own += m
		}
	}
	return own / total
}

// search says how maximum likelihood explores a family.
type search struct {
	// nested is the family that is left when the last few predictors are held
	// at the constants embed.
	nested  string
	embed   []float64
	mixture bool
	// first and spare list constants for those predictors to start from.
	first, spare [][]float64
	// guess, if set, makes further starts from the data alone.
	guess func(*regression) [][]float64
}

// vanishing is the log of 1e-12, which stands for a parameter on its bound.
const vanishing = -12 * math.Ln10

func (f family) search() search {
	if f.law == nil {
		return f.comparison.search
	}
	tails := f.law.(engine.Law).Tails()
	if len(tails) == 0 {
		return search{}
	}
	s := search{nested: "beta", mixture: true, embed: []float64{vanishing}, spare: [][]float64{{-4}, {-0.7}, {3}}}
	if len(tails) == 2 {
		s.embed = []float64{-vanishing, vanishing}
		s.spare = [][]float64{{4.5, 1}, {4, 5}, {2, -1}, {1, 3}}
	}
	for i := range tails[0].Starts {
		var constants []float64
		for _, tail := range tails {
			constants = append(constants, tail.Starts[i])
		}
		s.first = append(s.first, constants)
	}
	return s
}
