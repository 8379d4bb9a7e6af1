// Package augment gives a regression a latent weight W in each row, for sampling
// by data augmentation (Tanner and Wong 1987).
package augment

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/bsmmcmc/bsmmcmc/internal/engine"
	"github.com/bsmmcmc/bsmmcmc/internal/engine/density"
	"github.com/bsmmcmc/bsmmcmc/internal/engine/family"
	"github.com/bsmmcmc/bsmmcmc/internal/engine/regression"
	"github.com/bsmmcmc/bsmmcmc/internal/numeric/vec"
)

// maxCopies bounds the rows that frequency weights may expand to.
const maxCopies = 20_000_000

// augmented is a regression with a latent W in each row.
type augmented struct {
	*regression.Model
	plain bool
	// latent is the part whose rows each have a W: parts[0], with a row for each
	// copy where the sampler cannot sum W out.
	latent *regression.Part
}

// NewTarget returns the posterior with a latent W in each row. W is carried along
// with the parameters or, if plain, held fixed while they move.
func NewTarget(m *regression.Model, plain bool) (*engine.Target, error) {
	if m.Family.Law == nil {
		return nil, fmt.Errorf("%s is a comparison model, for maximum likelihood only; fit it, or sample %s", m.Family.Name, family.Mixtures())
	}
	copied := *m
	copied.Centred = !plain
	latent, err := LatentPart(m, plain)
	if err != nil {
		return nil, err
	}
	a := &augmented{Model: &copied, plain: plain, latent: latent}
	return &engine.Target{
		Parameters: len(m.Layout), Rows: m.Rows, Observations: max(m.TotalWeight, float64(m.Rows)),
		ConstantW: m.Family.Smooth == nil && m.Family.TwoPoint == nil,
		Parts:     indexes(m), Fingerprint: m.Fingerprint, Marginal: &copied, Augmented: a,
	}, nil
}

// LatentPart returns the part whose rows each have a W.
func LatentPart(m *regression.Model, plain bool) (*regression.Part, error) {
	if m.Family.Smooth == nil && (m.Family.TwoPoint == nil || !plain) {
		return m.Parts[0], nil
	}
	part, err := expand(m.Parts[0])
	if err != nil {
		return nil, fmt.Errorf("this sampler gives each copy of a row its own W under family %s, %w", m.Family.Name, err)
	}
	return part, nil
}

// expand returns the part with each row repeated as often as its weight says.
func expand(p *regression.Part) (*regression.Part, error) {
	const wayOut = "round or rescale the weights, sample tpb or beta with the default sampler, or fit by maximum likelihood"
	weights := p.Weight[:len(p.Rows)]
	if i := slices.IndexFunc(weights, func(w float64) bool { return w != math.Round(w) }); i >= 0 {
		return nil, fmt.Errorf("so weights must be whole numbers, and one is %v; %s", weights[i], wayOut)
	}
	if p.TotalWeight == float64(len(weights)) {
		return p, nil
	}
	if p.TotalWeight > maxCopies {
		return nil, fmt.Errorf("so weights may add up to at most %d, not %.0f; %s", maxCopies, p.TotalWeight, wayOut)
	}
	copies := make([]int32, 0, int(p.TotalWeight))
	for i, w := range weights {
		for range int(w) {
			copies = append(copies, int32(i))
		}
	}
	return p.Subset(copies, nil), nil
}

// indexes lists the places in z of each part's parameters.
func indexes(m *regression.Model) []engine.Part {
	parts := make([]engine.Part, len(m.Parts))
	for i, part := range m.Parts {
		f := &parts[i]
		for k, p := range part.Predictors {
			places := []*[]int{&f.Mean, &f.Dispersion, &f.Tail}[min(k, 2)]
			if k >= len(part.Predictors)-part.Cuts { // they shift as the intercept does
				places = &f.Mean
			}
			for j := range p.Dim {
				*places = append(*places, p.From+j)
			}
		}
	}
	return parts
}

func (a *augmented) DrawPrior(rng *rand.Rand, z, w []float64) {
	pt := a.NewPoint()
	pt.DrawPrior(rng, z)
	vec.Fill(w, math.NaN())
	main := a.Parts[0]
	tails, columns := a.Family.Law.Tails(), main.NewPredictorColumns()
	theta := make([]float64, len(tails))
	for row := 0; row < len(main.Rows); row += density.ChunkRows {
		n := min(density.ChunkRows, len(main.Rows)-row)
		main.Predict(columns, pt.U, row, vec.Pad(n))
		for i, at := range main.Rows[row : row+n] {
			if main.Bound != nil && main.Bound[row+i] != 0 {
				continue
			}
			for k, tail := range tails {
				// The bound keeps θ strictly inside its range after rounding.
				theta[k] = tail.Scale.Natural(min(max(columns[2+k].Values[i], -36), 36))
			}
			w[at] = a.Family.Law.Rand(rng, theta...)
		}
	}
}
