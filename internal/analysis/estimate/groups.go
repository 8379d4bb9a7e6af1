package estimate

import (
	"slices"

	"github.com/bsmmcmc/bsmmcmc/internal/analysis/converge"
	"github.com/bsmmcmc/bsmmcmc/internal/data/table"
	"github.com/bsmmcmc/bsmmcmc/internal/numeric/vec"
	"github.com/bsmmcmc/bsmmcmc/warning"
)

// judgeEffects checks the convergence of the group effects.
func (r *Run) judgeEffects(names []string, known []warning.Warning) ([]warning.Warning, error) {
	if r.Effects == 0 {
		return nil, nil
	}
	check := converge.NewEffects(r.Effects, len(r.Chains), r.Settings.Draws)
	err := r.EffectDraws.ScanEffects(func(draw []float64) error {
		check.Add(draw)
		return nil
	})
	if err != nil {
		return nil, err
	}
	return check.Warnings(names, known), nil
}

// maxEffectValues bounds the draws of group effects in memory, to 320 MB. That keeps all
// of a default run's for up to 10,000 effects.
const maxEffectValues = 40_000_000

// withEffects returns the draws of the parameters and then of the group effects, by chain.
// If they are too many it keeps some, evenly spaced.
func (r *Run) withEffects() ([][][]float64, error) {
	parameters := r.Draws.Values[:len(r.Parameters)]
	if r.Effects == 0 {
		return parameters, nil
	}
	chains, length := len(r.Chains), r.Draws.Len()
	kept := min(length, max(maxEffectValues/r.Effects/chains, 10))
	draws := make([][][]float64, len(parameters)+r.Effects)
	for j := range draws {
		draws[j] = slices.Collect(slices.Chunk(vec.Column(chains * kept)[:chains*kept], kept))
	}
	seen, next := 0, 0
	err := r.EffectDraws.ScanEffects(func(effects []float64) error {
		chain, i := seen/length, seen%length
		if seen++; next/kept != chain || next%kept*length/kept != i {
			return nil
		}
		for j, column := range parameters {
			draws[j][chain][next%kept] = column[chain][i]
		}
		for j, value := range effects {
			draws[len(parameters)+j][chain][next%kept] = value
		}
		next++
		return nil
	})
	return draws, err
}

// GroupTable returns what a fit's groups.parquet holds, or nil if it has no such estimates.
func (r *Run) GroupTable() (*table.Table, error) {
	if r.Effects == 0 || !r.Fit.Converged {
		return nil, nil
	}
	f, err := r.Fitted()
	if err != nil {
		return nil, err
	}
	return f.GroupEffects(r.Fit.Level, false).Table(), nil
}
