package model

import (
	"sync"

	"github.com/bsmmcmc/bsmmcmc/internal/link"
	"github.com/bsmmcmc/bsmmcmc/internal/seam"
	"github.com/bsmmcmc/bsmmcmc/internal/vec"
	"github.com/bsmmcmc/bsmmcmc/latent"
)

// pointwise feeds a caller's rows to a core, a padded chunk at a time.
type pointwise struct {
	core core
	response
	value, meanW []float64
	predictors   [][]float64
	columns      []column
	pool         *sync.Pool
}

func newPointwise(c core, predictors int) *pointwise {
	p := &pointwise{core: c, predictors: newColumns(predictors), columns: make([]column, predictors)}
	allocate(&p.y, &p.yBar, &p.constant, &p.value, &p.meanW)
	return p
}

func (m *regression) NewPointwise() seam.Pointwise {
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

// pointwisePools keeps idle evaluators for each law, so that a Dist is a small
// value that is safe to share.
var pointwisePools sync.Map

// borrowPointwise returns an evaluator with the logit link.
func borrowPointwise(law latent.Law) *pointwise {
	entry, ok := pointwisePools.Load(law)
	if !ok {
		entry, _ = pointwisePools.LoadOrStore(law, new(sync.Pool))
	}
	pool := entry.(*sync.Pool)
	p, ok := pool.Get().(*pointwise)
	if !ok {
		logit, _ := link.Lookup("logit")
		p = newPointwise(newMixture(law, logit), 2+len(law.(seam.Law).Tails()))
		p.pool = pool
	}
	return p
}

func (p *pointwise) release() { p.pool.Put(p) }
