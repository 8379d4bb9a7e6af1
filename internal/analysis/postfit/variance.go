package postfit

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/bsmmcmc/bsmmcmc/internal/numeric/order"
)

// VarianceShare is the share of the response's variance, at given covariates, that lies between
// the levels of a grouping factor. A fit has no interval for it.
type VarianceShare struct {
	Group                  string
	Estimate, Lower, Upper float64
}

// VarianceShares splits the variance inside (0,1), on the response's own scale, as Goldstein,
// Browne and Rasbash (2002) do. The terms share their part as they share the variance of η.
func (f *Fitted) VarianceShares(level float64) (shares []VarianceShare) {
	// A ratio of two averages settles long before this many rows and draws.
	const most = 200
	f, _ = f.point().Thin(most).choose(GroupsZero, &f.Data.Matrices)
	r, n := f.newRow(&f.Data.Matrices), min(len(f.Data.Y), most)
	variances, between, all := columns(len(f.choices), f.count), columns(len(f.choices), f.count), make([]float64, f.count)
	looseness := make([]float64, f.count) // a response's variance over μ(1 − μ)
	nodes, weights := hermite()
	for k := range n {
		i := k * len(f.Data.Y) / n
		r.load(i)
		for g := range variances {
			clear(variances[g])
			r.addVarianceOverDraws(variances[g], g, r.design, i)
		}
		for d := range f.count {
			if k == 0 || !r.steadyPhi || !r.steadyLaw {
				looseness[d] = 4 * f.newDist(0.5, r.spread[0][d], r.tailsAt(d)).Variance()
			}
			total := 1e-300
			for g := range variances {
				total += variances[g][d]
			}
			var mean, squares, within float64
			for j, node := range nodes {
				mu, nu := f.link.Mean(r.eta[0][d] + node*math.Sqrt(total))
				mean, squares, within = mean+weights[j]*mu, squares+weights[j]*mu*mu, within+weights[j]*mu*nu*looseness[d]
			}
			spread := max(squares-mean*mean, 0) * f.Data.Weight(i)
			all[d] += spread + within*f.Data.Weight(i)
			for g := range variances {
				between[g][d] += spread * variances[g][d] / total
			}
		}
	}
	for g, group := range f.model.Groups {
		q := order.Quantiles(floats.DivTo(make([]float64, f.count), between[g][:f.count], all), 0.5, (1-level)/2, (1+level)/2)
		if !f.Posterior() {
			q[1], q[2] = math.NaN(), math.NaN()
		}
		shares = append(shares, VarianceShare{group.Name, q[0], q[1], q[2]})
	}
	return shares
}
