package converge

import (
	"math"

	"github.com/bsmmcmc/bsmmcmc/internal/text"
	"github.com/bsmmcmc/bsmmcmc/internal/text/warn"
	"github.com/bsmmcmc/bsmmcmc/warning"
)

// There may be 100,000 group effects. Some of them would pass MaxRhat by chance, and their
// draws need not fit in memory. So they are judged as they stream past, by split R-hat and
// by batch means, against limits that only a chain in real trouble passes.
const (
	maxEffectRhat, minEffectESS = 1.05, 100
	// batchesPerHalf gives the variance of batch means about 60 degrees of freedom.
	batchesPerHalf = 8
)

// Effects judges the convergence of group effects. It takes their draws chain by chain.
type Effects struct {
	chains, draws, batch, seen int
	// Each has an entry for each effect. The sums are of distances from origin, a first draw.
	origin, inBatch, inHalf, total, squares, batchSquares, halfSquares []float64
}

// NewEffects prepares for so many effects, chains and draws in each chain.
func NewEffects(effects, chains, draws int) *Effects {
	e := &Effects{chains: chains, draws: draws, batch: draws / (2 * batchesPerHalf)}
	for _, sums := range []*[]float64{&e.origin, &e.inBatch, &e.inHalf, &e.total, &e.squares, &e.batchSquares, &e.halfSquares} {
		*sums = make([]float64, effects)
	}
	return e
}

// Add takes the next draw of every effect.
func (e *Effects) Add(draw []float64) {
	if e.seen == 0 {
		copy(e.origin, draw)
	}
	i := e.seen % e.draws
	if e.seen++; i >= 2*batchesPerHalf*e.batch {
		return
	}
	for j, value := range draw {
		value -= e.origin[j]
		e.inBatch[j] += value
		e.squares[j] += value * value
	}
	pour := func(from, to, squares []float64) {
		for j, sum := range from {
			from[j], to[j], squares[j] = 0, to[j]+sum, squares[j]+sum*sum
		}
	}
	if (i+1)%e.batch == 0 {
		pour(e.inBatch, e.inHalf, e.batchSquares)
	}
	if (i+1)%(e.batch*batchesPerHalf) == 0 {
		pour(e.inHalf, e.total, e.halfSquares)
	}
}

// Warnings follows the last draw. It says nothing if the known warnings already tell the
// user to run longer, as they do for chains too short to judge here.
func (e *Effects) Warnings(names []string, known []warning.Warning) []warning.Warning {
	if e.batch == 0 || warn.Has(known, warning.NotConverged, warning.Spike) {
		return nil
	}
	batch, halves := float64(e.batch), float64(2*e.chains)
	half := batch * batchesPerHalf
	n := half * halves
	var slow []string
	worstRhat, worstESS := 0.0, n
	for j, name := range names {
		correction := e.total[j] * e.total[j] / n
		between := (e.halfSquares[j]/half - correction) / (halves - 1)
		within := (e.squares[j] - e.halfSquares[j]/half) / (n - halves)
		rhat := math.Sqrt((half-1)/half + between/within/half)
		ess := n * (e.squares[j] - correction) / (n - 1) / ((e.batchSquares[j]/batch - correction) / (n/batch - 1))
		if !(rhat < maxEffectRhat && ess > minEffectESS) {
			slow, worstRhat, worstESS = append(slow, name), max(worstRhat, min(rhat, 1000)), min(worstESS, ess)
		}
	}
	if slow == nil {
		return nil
	}
	if math.IsNaN(worstRhat + worstESS) {
		return []warning.Warning{warn.Facts{Names: slow}.New(warning.Undiagnosed, "the group effects %s never moved; run longer, or simplify the group terms", text.List(slow))}
	}
	return []warning.Warning{warn.Facts{Names: slow[:min(len(slow), 1000)], Value: worstRhat}.New(warning.SlowEffects,
		"the group effects %s mix slowly (R-hat up to %.3f, effective sample size down to %.0f), so figures for those levels are rough: take more draws, or thin more",
		text.List(slow), worstRhat, worstESS)}
}
