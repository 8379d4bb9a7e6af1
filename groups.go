package bsmmcmc

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"github.com/bsmmcmc/bsmmcmc/internal/analysis/postfit"
	"github.com/bsmmcmc/bsmmcmc/sampler"
)

// GroupEffectsOptions control Run.GroupEffects. The zero value gives the defaults.
type GroupEffectsOptions struct {
	// Level is the probability of each central interval. The default is that of the Summary.
	Level float64
}

// GroupEffects lists the effects of every level of every grouping factor.
type GroupEffects struct {
	Rows []GroupEffect

	table *Table
}

// GroupEffect is one effect of one level, on the scale of the link.
type GroupEffect struct {
	// Name is as in brms: r_Group[Level,Effect].
	Name, Group, Level, Effect string
	// Estimate and SE are the posterior median and standard deviation or, for a fit, the
	// conditional mode and its standard error. Lower and Upper bound a central interval.
	Estimate, SE, Lower, Upper float64
	// Only a posterior has these.
	Rhat, ESSBulk, ESSTail float64
}

// Table returns one row for each effect.
func (e *GroupEffects) Table() *Table { return e.table }

// GroupEffects describes the effects of a model's group terms, which its Summary leaves out.
func (r *Run) GroupEffects(_ context.Context, opt GroupEffectsOptions) (*GroupEffects, error) {
	if r.record.Effects == 0 {
		return nil, errors.New("the model has no group terms, such as (1 | g), so it has no group effects")
	}
	level := cmp.Or(opt.Level, r.Summary().Level)
	f, err := r.ask(postfit.Options{Level: level})
	if err != nil {
		return nil, err
	}
	found := f.GroupEffects(level, true)
	return &GroupEffects{postfit.Collect(found, func(e postfit.GroupEffect) GroupEffect { return GroupEffect(e) }), &Table{t: found.Table()}}, nil
}

// effectDraws returns all the draws of a group effect, or nil if there is none of that name.
func (r *Run) effectDraws(name string) ([][]float64, error) {
	run, err := r.loaded()
	if err != nil {
		return nil, err
	}
	j := slices.Index(sampler.EffectNames(run.Model), name)
	if j < 0 {
		return nil, nil
	}
	var draws []float64
	err = run.EffectDraws.ScanEffects(func(effects []float64) error {
		draws = append(draws, effects[j])
		return nil
	})
	return slices.Collect(slices.Chunk(draws, r.draws.Len())), err
}
