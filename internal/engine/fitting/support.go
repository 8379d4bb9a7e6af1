package fitting

import (
	"cmp"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/bsmmcmc/bsmmcmc/internal/engine"
	"github.com/bsmmcmc/bsmmcmc/internal/engine/density"
	"github.com/bsmmcmc/bsmmcmc/internal/engine/ties"
	"github.com/bsmmcmc/bsmmcmc/internal/numeric/vec"
	"github.com/bsmmcmc/bsmmcmc/warning"
)

func (f fitting) Support(z []float64) engine.Support {
	exact := f.Densities()
	main, pt := cmp.Or(exact, f.Model).Parts[0], f.NewPoint()
	pt.Set(z)
	c, columns := main.NewCore(), main.NewPredictorColumns()
	var value, meanW, weighted []float64
	density.Allocate(&value, &meanW, &weighted)
	vec.Fill(meanW, 1)

	s := engine.Support{Rows: main.TotalWeight, Bounded: exact == nil, Peak: math.Inf(-1), Narrow: main.TotalWeight, MeanScale: 1}
	var mu, nu, deficit, slope []float64
	density.Allocate(&mu, &nu, &deficit, &slope)
	var sum, squares float64
	// mass holds what each row adds to Narrow, or else to sum.
	var mass []float64
	two, hasTwo := density.Within(c).(density.TwoComponents)
	for row := 0; row < len(main.Y); row += density.ChunkRows {
		n := min(density.ChunkRows, len(main.Y)-row)
		main.Predict(columns, pt.U, row, n)
		f.Link.Columns(mu[:n], nu[:n], deficit[:n], slope[:n], columns[0].Values[:n])
		s.MeanScale = min(s.MeanScale, floats.Min(slope[:n]))
		if mixed, ok := c.(density.Mixture); ok {
			mixed.Weigh(value[:n], meanW, main.Response.From(row), columns)
		} else {
			c.Evaluate(value[:n], nil, main.Response.From(row), columns)
		}
		vec.AddScaled(value[:n], -2, main.Constant[row:])
		s.Peak = max(s.Peak, floats.Max(value[:n])-math.Log(2*math.Pi))
		vec.Mul(weighted[:n], meanW, main.Weight[row:])
		sum += floats.Sum(weighted[:n])
		squares += vec.Dot(weighted[:n], meanW)
		if hasTwo {
			vec.Mul(weighted[:n], two.Shares(), main.Weight[row:])
		}
		if f.Family.Search.Mixture {
			mass = append(mass, weighted[:n]...)
		}
	}
	s.Effective = sum * (sum / squares)
	if hasTwo {
		s.Narrow = floats.Sum(mass)
	}
	if f.Family.Search.Mixture {
		s.Tied = majority(main.Y, mass)
	}
	return s
}

func (f fitting) TieWarnings(z []float64) []warning.Warning {
	if tie := ties.Find(f.Model).Settled(z); tie != nil {
		return []warning.Warning{ties.Warning(f.Model, *tie)}
	}
	return nil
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
