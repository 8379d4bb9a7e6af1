package mle

import (
	"fmt"
	"slices"
	"strings"

	"github.com/bsmmcmc/bsmmcmc/internal/engine"
	"github.com/bsmmcmc/bsmmcmc/internal/text"
	"github.com/bsmmcmc/bsmmcmc/internal/text/warn"
	"github.com/bsmmcmc/bsmmcmc/warning"
)

// lackSE words the subject of "… no standard error".
func lackSE(names []string) string {
	if len(names) == 1 {
		return text.Short(names[0]) + " has no standard error"
	}
	shown := make([]string, min(len(names), 8))
	for i := range shown {
		shown[i] = text.Short(names[i])
	}
	if len(shown) < len(names) {
		shown = append(shown, fmt.Sprintf("%d more", len(names)-len(shown)))
	}
	last := len(shown) - 1
	return strings.Join(shown[:last], ", ") + " and " + shown[last] + " have no standard errors"
}

func (s *search) sawSpike() bool {
	return slices.ContainsFunc(s.endings, func(e *ending) bool { return e.outcome == spike })
}

// tieWarnings says if a regular maximum has settled on tied responses or, where there
// is none, if any climb has.
func (s *search) tieWarnings() []warning.Warning {
	if s.found() {
		return s.model.TieWarnings(s.best.Z)
	}
	if s.nested != nil && s.nested.best == nil {
		return s.nested.tieWarnings()
	}
	for _, e := range s.endings {
		if e.outcome == spike || e.outcome == receding {
			if tied := s.model.TieWarnings(e.Z); tied != nil {
				return tied
			}
		}
	}
	return nil
}

// These take whether ties are the cause. Sampling would meet the same ties, so it
// is then not advised.

func (s *search) reducedWarning(family string, tails []string, tied bool) warning.Warning {
	aside, wayOut := "", "use family beta"
	if s.sawSpike() {
		aside = ", but for degenerate fits to a few rows or to tied responses"
	}
	if s.sawSpike() && !tied {
		wayOut += ", or `sample` a mixture"
	}
	return warn.Facts{Names: tails}.New(warning.ReducesToBeta,
		"%s reduces to beta on these data: heavier tails gain nothing%s. The maximum is on the bound, where %s; %s",
		family, aside, lackSE(tails), wayOut)
}

func (s *search) failureWarning(family string, tied bool) warning.Warning {
	wayOut := "try fewer terms or another family"
	if s.model.Samplable {
		wayOut = "use `sample`, whose priors keep the estimates finite, or fewer terms"
	}
	switch {
	case tied:
		return warn.New(warning.NoMaximum, "%s has no regular maximum, so there are no estimates; the tied responses are the cause", family)
	case s.model.Mixture && s.nested.best == nil:
		return s.nested.failureWarning(family, false)
	case !s.sawSpike():
		return warn.New(warning.NoMaximum,
			"%s did not converge: no start reached a point where the gradient vanishes, so there are no estimates; %s", family, wayOut)
	case !s.model.Mixture:
		return warn.New(warning.NoMaximum,
			"%s has no regular maximum: the model can match some responses exactly, so the fit is degenerate "+
				"and there are no estimates. Look for a level with one row or with equal responses, or a covariate made from the response; %s", family, wayOut)
	}
	if !s.model.Samplable {
		wayOut = "use family beta, or `sample` a beta scale mixture"
	}
	return warn.New(warning.NoMaximum,
		"%s has no regular maximum that the search could find: the fit is degenerate, as the regression passes "+
			"through a few rows or tied responses and their precision grows without bound, so there are no estimates; %s", family, wayOut)
}

// clusterWarnings say when a regular maximum is one that beta data often have.
func (s *search) clusterWarnings(family string) (warnings []warning.Warning) {
	on, gain := s.best.support, s.best.Value-s.betaLogLik
	if on.Narrow >= minority*on.Rows || gain > s.chanceGain() {
		return nil
	}
	return []warning.Warning{warn.Facts{Value: on.Narrow / on.Rows}.New(warning.ChanceCluster,
		"the narrow component of %s holds only %.0f%% of the rows and gains just %.2g in log-likelihood over beta, "+
			"so it may be a chance cluster and the other rows no outliers; prefer family beta, or `sample`", family, 100*on.Narrow/on.Rows, gain)}
}

// flatWarnings name the parameters that have no standard error.
func (s *search) flatWarnings(family string, list []coefficient) (warnings []warning.Warning) {
	var inside, boundary []string
	for _, c := range list {
		switch {
		case c.moves != nil || c.onBound():
		case c.Predictor == engine.Zoi || c.Predictor == engine.Coi:
			boundary = append(boundary, c.Name)
		default:
			inside = append(inside, c.Name)
		}
	}
	if inside != nil {
		wayOut := "prefer a family with fewer parameters"
		if s.model.Samplable {
			wayOut = "use `sample` for finite estimates with intervals"
		}
		warnings = append(warnings, warn.Facts{Names: inside}.New(warning.MaximumOnBound,
			"the maximum of %s is on a bound or at infinity, where the likelihood is flat: %s, "+
				"and a value shown there is only where the search stopped. The log-likelihood stands; %s", family, lackSE(inside), wayOut))
	}
	if boundary != nil {
		warnings = append(warnings, warn.Facts{Names: boundary}.New(warning.Separation,
			"separation: the covariates predict some of the exact 0s or 1s perfectly, so the maximum "+
				"is at infinity and %s. Intervals take those chances as exact; drop those terms from the formula for zoi or coi, or use `sample`", lackSE(boundary)))
	}
	return warnings
}

func (s *search) recedingWarning(family string, tied bool) warning.Warning {
	if tied {
		return warn.New(warning.MaximumNotReached, "%s has no regular maximum, and no standard errors; the tied responses are the cause", family)
	}
	if s.model.Mixture {
		return warn.New(warning.MaximumNotReached,
			"%s has no regular maximum: the tails of these data are so heavy that theta runs toward infinity, where the fit "+
				"is degenerate. The estimates are the best with theta held short of that; the log-likelihood is a lower bound, and there are "+
				"no standard errors. Use family tpb, which suits gross outliers, or `sample`", family)
	}
	return warn.New(warning.MaximumNotReached,
		"the maximum of %s is at infinity or far along a ridge, where the likelihood was still creeping up when the search stopped. "+
			"The log-likelihood is a lower bound, and there are no standard errors; prefer a family with fewer parameters", family)
}

func overflowWarning(family string, c coefficient) warning.Warning {
	return warn.Facts{Names: []string{c.Name}, Value: c.value}.New(warning.Overflow,
		"the parameter %s of %s is too large to show: its log is %.6g; prefer another family for these data",
		text.Short(c.Name), family, c.value)
}
