package model

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/bsmmcmc/bsmmcmc/internal/engine"
	"github.com/bsmmcmc/bsmmcmc/internal/numeric/team"
	"github.com/bsmmcmc/bsmmcmc/internal/numeric/vec"
)

// maxCopies bounds the rows that frequency weights may expand to.
const maxCopies = 20_000_000

// augmented is a regression with a latent W in each row.
type augmented struct {
	*regression
	plain bool
	// latent is the part whose rows each have a W: parts[0], with a row for each
	// copy where the sampler cannot sum W out.
	latent *part
}

func (m *regression) Augment(plain bool) (engine.Augmented, error) {
	if m.family.law == nil {
		return nil, fmt.Errorf("%s is a comparison model, for maximum likelihood only; fit it, or sample beta, tpb, gb, lnb or igb", m.family.name)
	}
	copied := *m
	copied.levelled = !plain
	a := &augmented{regression: &copied, plain: plain, latent: m.parts[0]}
	_, smooth := m.family.law.(engine.Smooth)
	_, twoPoint := m.family.law.(engine.TwoPoint)
	if smooth || twoPoint && plain {
		var err error
		if a.latent, err = m.parts[0].expand(); err != nil {
			return nil, fmt.Errorf("this sampler gives each copy of a row its own W under family %s, %w", m.family.name, err)
		}
	}
	return a, nil
}

// expand returns the part with each row repeated as often as its weight says.
func (p *part) expand() (*part, error) {
	const wayOut = "round or rescale the weights, sample tpb or beta with the default sampler, or fit by maximum likelihood"
	weights := p.weight[:len(p.rows)]
	if i := slices.IndexFunc(weights, func(w float64) bool { return w != math.Round(w) }); i >= 0 {
		return nil, fmt.Errorf("so weights must be whole numbers, and one is %v; %s", weights[i], wayOut)
	}
	if p.total == float64(len(weights)) {
		return p, nil
	}
	if p.total > maxCopies {
		return nil, fmt.Errorf("so weights may add up to at most %d, not %.0f; %s", maxCopies, p.total, wayOut)
	}
	copies := make([]int32, 0, int(p.total))
	for i, w := range weights {
		for range int(w) {
			copies = append(copies, int32(i))
		}
	}
	return p.subset(copies, nil), nil
}

func (a *augmented) Factors() []engine.Factor {
	factors := make([]engine.Factor, len(a.parts))
	for i, part := range a.parts {
		f := &factors[i]
		for k, p := range part.predictors {
			places := []*[]int{&f.Mean, &f.Dispersion, &f.Tail}[min(k, 2)]
			for j := range p.dim {
				*places = append(*places, p.from+j)
			}
		}
	}
	return factors
}

func (a *augmented) TypicalInformation(z []float64, t *team.Team) *mat.SymDense {
	o, information := a.newObjective(true, t), mat.NewSymDense(len(z), nil)
	o.passes[0].blur = true
	o.Curvature(z, make([]float64, len(z)), information)
	return information
}

func (a *augmented) DrawPrior(rng *rand.Rand, z, w []float64) {
	pt, gamma := a.newPoint(), make([]float64, len(z))
	for p := range a.predictors {
		own := p.of(gamma)
		for j := range own {
			own[j] = p.priors[j].Quantile((float64(rng.Uint64()>>12) + 0.5) * 0x1p-52)
		}
		copy(p.of(pt.u), own)
		p.multiply(p.of(pt.u))
	}
	copy(z, pt.setWhitened(pt.u))
	for p := range a.predictors {
		// The way through u could round a draw that is close to its bound over it.
		for j, b := range p.bounds {
			z[p.from+j] = b.scale.Free((gamma[p.from+j] - b.origin) / b.step)
		}
	}
	pt.set(z)
	if w == nil {
		return
	}
	vec.Fill(w, math.NaN())
	main := a.parts[0]
	tails, columns := a.family.law.(engine.Law).Tails(), main.newPredictorColumns()
	theta := make([]float64, len(tails))
	for row := 0; row < len(main.rows); row += chunk {
		n := min(chunk, len(main.rows)-row)
		main.predict(columns, pt.u, row, vec.Pad(n))
		for i, at := range main.rows[row : row+n] {
			for k, tail := range tails {
				// The bound keeps θ strictly inside its range after rounding.
				theta[k] = tail.Scale.Natural(min(max(columns[2+k].values[i], -36), 36))
			}
			w[at] = a.family.law.Rand(rng, theta...)
		}
	}
}
