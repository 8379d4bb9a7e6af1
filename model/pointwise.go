package model

import (
	"sync"

	"github.com/bsmmcmc/bsmmcmc/internal/engine"
	"github.com/bsmmcmc/bsmmcmc/internal/numeric/link"
	"github.com/bsmmcmc/bsmmcmc/internal/numeric/special"
	"github.com/bsmmcmc/bsmmcmc/internal/numeric/vec"
	"github.com/bsmmcmc/bsmmcmc/latent"
)

// pointwise feeds a caller's rows to a core, a padded chunk at a time.
type pointwise struct {
	core core
	response
	value, meanW []float64
	predictors   [][]float64
	columns      []column
}

func newPointwise(c core, predictors int) *pointwise {
	p := &pointwise{core: c, predictors: newColumns(predictors), columns: make([]column, predictors)}
	allocate(&p.y, &p.yBar, &p.constant, &p.value, &p.meanW)
	return p
}

func (m *regression) NewPointwise() engine.Pointwise {
	return newPointwise(m.parts[0].newCore(), len(m.parts[0].predictors))
}

// load copies n rows of a column, or a constant, and pads them.
func load(to, from []float64, row, n int) column {
	if len(from) == 1 {
		vec.Fill(to[:vec.Pad(n)], from[0])
	} else {
		copy(to, from[row:row+n])
		pad(to[:vec.Pad(n)], n)
	}
	return column{to, len(from) == 1}
}

func (p *pointwise) Evaluate(logDensity, meanW, reference, y []float64, predictors [][]float64) {
	for row := 0; row < len(logDensity); row += chunk {
		n := min(chunk, len(logDensity)-row)
		load(p.y, y, row, n)
		p.complete(vec.Pad(n))
		for k, values := range predictors {
			p.columns[k] = load(p.predictors[k], values, row, n)
		}
		value := p.value[:vec.Pad(n)]
		if c, ok := p.core.(mixture); ok && meanW != nil {
			c.weigh(value, p.meanW, p.response, p.columns)
			copy(meanW[row:], p.meanW[:n])
		} else {
			p.core.evaluate(value, nil, p.response, p.columns)
		}
		copy(logDensity[row:], value[:n])
		if c, ok := p.core.(*twoPointCore); ok && reference != nil {
			copy(reference[row:], c.share[:n])
		}
	}
}

// givenMean stands in for a link where μ itself is known. A trip to the logit
// and back would move μ by a rounding error, which a huge precision magnifies.
type givenMean struct {
	link.Link
	mu, nu float64
}

func (g *givenMean) Columns(mu, nu, deficit, _, _ []float64) {
	vec.Fill(mu, max(g.mu, link.Floor))
	vec.Fill(nu, g.nu)
	vec.Fill(deficit, link.Deficit(special.Log(g.mu)))
}

// singleRow is the core of one law, set up for a single response.
type singleRow struct {
	*pointwise
	mean givenMean
}

// singleRows keeps a pool for each law, so that a Dist is a small value that is
// safe to share.
var singleRows sync.Map

// logDensity returns the marginal log density of one response, and E[W | y].
func logDensity(law latent.Law, y, mu, nu, logPhi float64, theta []float64) (logProb, meanW float64) {
	entry, ok := singleRows.Load(law)
	if !ok {
		entry, _ = singleRows.LoadOrStore(law, new(sync.Pool))
	}
	pool := entry.(*sync.Pool)
	row, ok := pool.Get().(*singleRow)
	if !ok {
		row = new(singleRow)
		row.pointwise = newPointwise(newMixture(law, &row.mean), 2+len(theta))
	}
	defer pool.Put(row)

	row.mean.mu, row.mean.nu = mu, nu
	predictors := [][]float64{{0}, {logPhi}}
	for k, tail := range law.(engine.Law).Tails() {
		predictors = append(predictors, []float64{tail.Scale.Free(theta[k])})
	}
	var out [2]float64
	row.Evaluate(out[:1], out[1:], nil, []float64{y}, predictors)
	return out[0], out[1]
}
