package design

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"sort"

	"gonum.org/v1/gonum/floats"

	"github.com/bsmmcmc/bsmmcmc/internal/data/formula"
	"github.com/bsmmcmc/bsmmcmc/internal/text"
)

// Spline holds the knots of ns() or bs(), whose columns are those of R's package splines.
type Spline struct {
	Knots    []float64  `json:"knots"`
	Boundary [2]float64 `json:"boundary_knots"`
}

// maxKnots is far more than any data support without a penalty.
const maxKnots = 200

func (ev *evaluator) spline(e *formula.Expr) ([][]float64, error) {
	args, err := arguments(e)
	if err != nil {
		return nil, err
	}
	natural := e.Text == "ns"
	if natural {
		args = slices.Insert(args, 3, nil) // it has no degree
	}
	degree, first := option(args[3], 3)
	intercept, second := option(args[4], 0)
	if !first || !second || degree < 1 || degree > maxDegree || degree != math.Trunc(degree) {
		return nil, fmt.Errorf("%s needs a whole degree from 1 to %d, and TRUE or FALSE for its intercept", text.Short(e.String()), maxDegree)
	}
	x, err := ev.numbers(args[0])
	if err != nil {
		return nil, err
	}
	dropped, constraints := int(truth(intercept == 0)), 2*int(truth(natural))
	s, err := recall(ev, &ev.recipe.Splines, e, func() (Spline, error) { return ev.placeKnots(e, args, x, int(degree)+1-dropped-constraints) })
	if err != nil || !s.inOrder() {
		return nil, cmp.Or(err, errRecipe)
	}
	b := newBasis(s, int(degree))
	var reflections [][]float64
	if natural {
		reflections = nullSpace(slices.Clone(b.at(s.Boundary[0], 2)[dropped:]), slices.Clone(b.at(s.Boundary[1], 2)[dropped:]))
	}
	columns, row := make([][]float64, len(b.values)-dropped-constraints), make([]float64, len(b.values))
	for j := range columns {
		columns[j] = make([]float64, len(x))
	}
	for i, v := range x {
		inside := v
		if natural { // it goes on as a straight line, where bs() goes on with its last piece
			inside = min(max(v, s.Boundary[0]), s.Boundary[1])
		}
		if copy(row, b.at(inside, 0)); v != inside {
			floats.AddScaled(row, v-inside, b.at(inside, 1))
		}
		for _, u := range reflections {
			reflectIn(row[dropped:], u)
		}
		for j, column := range columns {
			column[i] = row[dropped+constraints+j]
		}
	}
	return columns, nil
}

func (s Spline) inOrder() bool {
	all := slices.Concat(s.Boundary[:1], s.Knots, s.Boundary[1:])
	return len(s.Knots) <= maxKnots && slices.IsSorted(all) && all[0] < all[1] && all[len(all)-2] < all[len(all)-1] && !slices.ContainsFunc(all, notFinite)
}

// placeKnots takes the number of columns that the spline has without knots.
func (ev *evaluator) placeKnots(e *formula.Expr, args []*formula.Expr, x []float64, fewest int) (s Spline, err error) {
	name, ends := text.Short(e.String()), []float64{slices.Min(x), slices.Max(x)}
	if args[5] != nil {
		if ends, err = ev.vector(args[5], args[0]); err != nil {
			return s, err
		}
	}
	if len(ends) != 2 || ends[0] == ends[1] {
		return s, fmt.Errorf("%s needs a column that varies, or two distinct Boundary.knots", name)
	}
	s = Spline{Knots: []float64{}, Boundary: [2]float64{slices.Min(ends), slices.Max(ends)}}
	switch df, ok := option(args[1], float64(fewest)); {
	case args[2] != nil && args[1] != nil:
		return s, fmt.Errorf("%s has both df and knots; give one of them", name)
	case args[2] != nil:
		if s.Knots, err = ev.vector(args[2], args[0]); err != nil {
			return s, err
		}
		slices.Sort(s.Knots)
	case !ok || df != math.Trunc(df) || df < float64(fewest) || df > maxKnots:
		return s, fmt.Errorf("%s needs a whole df from %d to %d", name, fewest, maxKnots)
	default:
		s.Knots = ev.evenKnots(x, s.Boundary, int(df)-fewest)
	}
	if !s.inOrder() {
		return s, fmt.Errorf("the knots of %s are %v, and must lie strictly between %v and %v; lower df, or give other knots", name, s.Knots, s.Boundary[0], s.Boundary[1])
	}
	return s, nil
}

// evenKnots puts knots at quantiles of the values inside the boundary. As in R, one that falls
// on the boundary moves an eighth of the way to the next.
func (ev *evaluator) evenKnots(x []float64, boundary [2]float64, count int) []float64 {
	var inside, weights, probabilities []float64
	for i, v := range x {
		if boundary[0] <= v && v <= boundary[1] {
			if inside = append(inside, v); ev.weights != nil {
				weights = append(weights, ev.weights[i])
			}
		}
	}
	if count == 0 || inside == nil {
		return slices.Repeat(boundary[:1], count)
	}
	for k := range count {
		probabilities = append(probabilities, float64(k+1)/float64(count+1))
	}
	knots := (&evaluator{weights: weights}).quantiles(inside, probabilities...)
	for _, end := range boundary {
		if next := slices.IndexFunc(knots, func(v float64) bool { return v != end }); next >= 0 {
			for k := 0; k < count; k++ {
				if knots[k] == end {
					knots[k] = end + (knots[next]-end)/8
				}
			}
		}
		slices.Reverse(knots)
	}
	return knots
}

// basis evaluates B-splines by the recurrence of Cox and de Boor (de Boor 1972).
type basis struct {
	knots, values []float64
	degree        int
}

func newBasis(s Spline, degree int) *basis {
	knots := slices.Concat(slices.Repeat(s.Boundary[:1], degree+1), s.Knots, slices.Repeat(s.Boundary[1:], degree+1))
	return &basis{knots, make([]float64, len(knots)-degree-1), degree}
}

// at returns a derivative of each B-spline. The result is valid until the next call.
func (b *basis) at(x float64, derivative int) []float64 {
	t, v := b.knots, b.values
	piece := min(max(sort.Search(len(t), func(k int) bool { return t[k] > x })-1, b.degree), len(v)-1)
	clear(v)
	v[piece] = 1
	for d := 1; d <= b.degree; d++ {
		for j := piece - d + 1; j <= piece; j++ { // each of degree d − 1 feeds two of degree d
			share := v[j] / (t[j+d] - t[j])
			down, up := t[j+d]-x, x-t[j]
			if d > b.degree-derivative {
				down, up = -float64(d), float64(d)
			}
			v[j-1], v[j] = v[j-1]+down*share, up*share
		}
	}
	return v
}

// nullSpace returns the Householder reflections of a QR decomposition of some constraints,
// with LINPACK's signs. After them, all but a vector's first few entries obey the constraints.
func nullSpace(constraints ...[]float64) (reflections [][]float64) {
	for k, u := range constraints {
		for _, earlier := range reflections {
			reflectIn(u, earlier)
		}
		clear(u[:k])
		length := floats.Norm(u, 2)
		if u[k] < 0 {
			length = -length
		}
		u[k] += length
		floats.Scale(1/floats.Norm(u, 2), u)
		reflections = append(reflections, u)
	}
	return reflections
}

func reflectIn(x, unit []float64) { floats.AddScaled(x, -2*floats.Dot(x, unit), unit) }
