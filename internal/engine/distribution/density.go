package distribution

import (
	"sync"

	"github.com/bsmmcmc/bsmmcmc/internal/engine/density"
	"github.com/bsmmcmc/bsmmcmc/internal/engine/family"
	"github.com/bsmmcmc/bsmmcmc/internal/numeric/link"
	"github.com/bsmmcmc/bsmmcmc/internal/numeric/special"
	"github.com/bsmmcmc/bsmmcmc/internal/numeric/vec"
)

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
	*density.Pointwise
	mean givenMean
}

// singleRows keeps a pool for each law, so that a Dist is a small value that is
// safe to share.
var singleRows sync.Map

// logDensity returns the marginal log density of one response, and E[W | y].
func logDensity(law family.Law, y, mu, nu, logPhi float64, theta []float64) (logProb, meanW float64) {
	entry, ok := singleRows.Load(law)
	if !ok {
		entry, _ = singleRows.LoadOrStore(law, new(sync.Pool))
	}
	pool := entry.(*sync.Pool)
	row, ok := pool.Get().(*singleRow)
	if !ok {
		row = new(singleRow)
		row.Pointwise = density.NewPointwise(density.NewMixture(law, &row.mean), 2+len(theta))
	}
	defer pool.Put(row)

	row.mean.mu, row.mean.nu = mu, nu
	predictors := [][]float64{{0}, {logPhi}}
	for k, tail := range law.Tails() {
		predictors = append(predictors, []float64{tail.Scale.Free(theta[k])})
	}
	var out [2]float64
	row.Evaluate(out[:1], out[1:], nil, density.Response{Y: []float64{y}}, predictors)
	return out[0], out[1]
}
