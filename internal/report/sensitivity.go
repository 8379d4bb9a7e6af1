package report

import (
	"slices"
	"strconv"

	"github.com/bsmmcmc/bsmmcmc/internal/analysis/postfit"
	"github.com/bsmmcmc/bsmmcmc/internal/engine"
	"github.com/bsmmcmc/bsmmcmc/internal/report/markup"
	"github.com/bsmmcmc/bsmmcmc/internal/text"
)

// oftenRestsOnPrior reports whether a parameter is a mixture's θ or φ. The data mostly fix
// only a combination of the two, so the prior has a say in each.
func (a *analysis) oftenRestsOnPrior(p engine.Parameter) bool {
	return !a.plainBeta() && (p.InTail() || p.Predictor == engine.Phi) && p.Column < 0
}

// sensitivity spares the pass over the rows unless it has something to explain.
func (a *analysis) sensitivity() ([]postfit.Sensitivity, error) {
	lprior := a.draws.Column("lprior")
	found, err := a.fitted.PriorSensitivity(lprior)
	for j, s := range found {
		if s.Prior >= postfit.SensitivityLimit && !a.oftenRestsOnPrior(a.layout[j]) {
			opt := a.opt
			opt.MaxDraws = a.drawBudget()
			return a.fitted.Sensitivity(a.ctx, lprior, opt)
		}
	}
	return found, err
}

func (a *analysis) writeSensitivity(b *markup.Builder) {
	b.Add(`<h3>Do the estimates rest on the priors?</h3>`)
	if a.unfitted != nil || a.unconverged() != "" {
		b.Add(`<p class="absent">That cannot be judged until the chains have converged.</p>`)
		return
	}
	found, err := a.sensitivity()
	if err != nil {
		b.F(`<p class="absent">%s</p>`, sentence(err.Error()))
		return
	}
	var usual, conflicting, weak []string
	for j, s := range found {
		switch name := text.Short(s.Name); {
		case s.Prior < postfit.SensitivityLimit:
		case a.oftenRestsOnPrior(a.layout[j]):
			usual = append(usual, name)
		case s.Diagnosis == postfit.PriorConflict:
			conflicting = append(conflicting, name)
		default:
			weak = append(weak, name)
		}
	}
	b.Add(`<p>`)
	if moved := slices.Concat(conflicting, weak); moved == nil {
		b.F(`<strong>%s would move much if the priors counted twice as much, or half as much.</strong>`, either(usual == nil, "No estimate", "No coefficient"))
	} else {
		b.F(`<strong>%s %s partly on the priors.</strong>`, "The "+either(len(moved) == 1, "estimate", "estimates")+" of "+firstNames(moved), either(len(moved) == 1, "rests", "rest"))
		if conflicting != nil {
			b.F(` The priors and the data both move %s, and may disagree.`, firstNames(conflicting))
		}
		if weak != nil {
			b.F(` The data say little about %s.`, firstNames(weak))
		}
		b.Add(` Check that the priors say what you believe, and report them with the results.`)
	}
	if usual != nil {
		b.F(` The priors do have a say in %s. That is usual for a mixture, since the data can hardly tell the dispersion from the weight of the tails.`, series(usual))
	}
	b.Add(`</p><p class="aside">This comes from power-scaling (Kallioinen and others, 2023). bsmmcmc sensitivity gives the figures.</p>`)
}

func firstNames(names []string) string {
	const most = 6
	if len(names) > most {
		names = append(slices.Clone(names[:most-1]), strconv.Itoa(len(names)-most+1)+" more")
	}
	return series(names)
}
