// Package converge turns diagnostics into warnings that say what to do.
package converge

import (
	"github.com/bsmmcmc/bsmmcmc/diagnostics"
	"github.com/bsmmcmc/bsmmcmc/internal/text"
	"github.com/bsmmcmc/bsmmcmc/internal/text/warn"
	"github.com/bsmmcmc/bsmmcmc/warning"
)

// The thresholds of Vehtari et al. (2021).
const (
	MaxRhat     = 1.01
	ESSPerChain = 100
)

// Warnings judges the summaries of the named parameters. If the warnings that are
// already known have a spike, more draws cannot help, and are not advised.
func Warnings(names []string, summaries []diagnostics.Summary, chains int, known []warning.Warning) (warnings []warning.Warning) {
	var apart, few, reasons []string
	undiagnosed := map[string][]string{}
	least := float64(ESSPerChain * max(chains, 4))
	worstRhat, worstESS := 0.0, least
	for i, s := range summaries {
		if s.Reason != "" {
			if undiagnosed[s.Reason] == nil {
				reasons = append(reasons, s.Reason)
			}
			undiagnosed[s.Reason] = append(undiagnosed[s.Reason], names[i])
		}
		if s.Rhat >= MaxRhat {
			apart, worstRhat = append(apart, names[i]), max(worstRhat, s.Rhat)
		}
		if ess := min(s.ESSBulk, s.ESSTail); ess < least {
			few, worstESS = append(few, names[i]), min(worstESS, ess)
		}
	}
	if warn.Has(known, warning.Spike) {
		if apart == nil {
			return nil
		}
		return []warning.Warning{OnSpike(apart, worstRhat)}
	}
	if apart != nil {
		warnings = append(warnings, warn.Facts{Names: apart, Value: worstRhat}.New(warning.NotConverged,
			"the chains have not converged: R-hat is %v or more for %s (up to %.3f). "+
				"Do not use these estimates yet: run longer (more draws, warm-up or thinning), or simplify the model",
			MaxRhat, text.List(apart), worstRhat))
	}
	if few != nil {
		warnings = append(warnings, warn.Facts{Names: few, Value: worstESS}.New(warning.LowESS,
			"the effective sample size is below %.0f for %s (down to %.0f), "+
				"so medians and intervals are rough: take more draws, or thin more", least, text.List(few), worstESS))
	}
	for _, reason := range reasons {
		warnings = append(warnings, warn.Facts{Names: undiagnosed[reason]}.New(warning.Undiagnosed,
			"convergence cannot be judged for %s (%s): look at those draws, or take more, before you use them",
			text.List(undiagnosed[reason]), reason))
	}
	return warnings
}

// OnSpike says that a spike keeps the chains of some parameters apart.
func OnSpike(names []string, rhat float64) warning.Warning {
	return warn.Facts{Names: names, Value: rhat}.New(warning.NotConverged,
		"the chains have not converged: R-hat is %v or more for %s (up to %.3f). The tied responses are the cause",
		MaxRhat, text.List(names), rhat)
}
