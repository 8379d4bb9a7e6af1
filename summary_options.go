package bsmmcmc

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/bsmmcmc/bsmmcmc/diagnostics"
	"github.com/bsmmcmc/bsmmcmc/internal/analysis/estimate"
	"github.com/bsmmcmc/bsmmcmc/internal/analysis/postfit"
	"github.com/bsmmcmc/bsmmcmc/internal/frontend"
	"github.com/bsmmcmc/bsmmcmc/internal/text"
	"github.com/bsmmcmc/bsmmcmc/internal/text/warn"
	"github.com/bsmmcmc/bsmmcmc/warning"
)

// SummaryOptions control Summary.With. The zero value changes nothing.
type SummaryOptions struct {
	// Level is the probability of each central interval. The default is that of the Summary.
	Level float64
	// Exp gives exp(b_x) in place of each coefficient b_x: under the logit link, an
	// odds ratio. It is an error for a link under which that is no ratio.
	Exp bool
}

// ratios says, for each link that has them, what exp of a slope is a ratio of.
var ratios = map[string]string{"logit": "the odds of the mean", "cloglog": "-log(1 - mean)", "log": "alpha"}

func checkLevel(option string, level float64) error {
	if !(0 <= level && level < 1) {
		return frontend.BadOptionf("%s is %v; give a number between 0 and 1, such as 0.95", option, level)
	}
	return nil
}

func isCoefficient(name string) bool { return strings.HasPrefix(name, "b_") }

// With returns a summary of the same run with other intervals, or with ratios in
// place of its coefficients. It leaves s as it is.
func (s *Summary) With(opt SummaryOptions) (*Summary, error) {
	if err := checkLevel("`SummaryOptions.Level`", opt.Level); err != nil {
		return nil, err
	}
	out := *s
	out.Level, out.exp = cmp.Or(opt.Level, s.Level), s.exp || opt.Exp
	if out.Level == s.Level && out.exp == s.exp {
		return &out, nil
	}
	switch {
	case out.exp && s.record != nil && ratios[s.Link] == "":
		return nil, fmt.Errorf("`SummaryOptions.Exp` does not apply to the %s link, under which exp of a slope is no odds ratio; leave it out, or fit with the logit link", s.Link)
	case out.exp && s.record == nil && !slices.ContainsFunc(s.names, isCoefficient):
		return nil, errors.New("`SummaryOptions.Exp` applies to coefficients, whose names begin with b_, and these draws have none; rename those columns, or leave it out")
	case s.fit != nil:
		out.restateFit()
	default:
		out.restatePosterior()
	}
	return &out, nil
}

func (s *Summary) restateFit() {
	fit := estimate.FitAt(s.record, s.Level)
	fit.Covariance = postfit.Collect(fit.Covariance, slices.Clone)
	for i := range fit.Estimates {
		e := &fit.Estimates[i]
		if !s.exp || !isCoefficient(e.Name) {
			continue
		}
		ratio := math.Exp(e.Estimate)
		e.Name, e.Estimate, e.SE, e.Lower, e.Upper = "exp("+e.Name+")", ratio, ratio*e.SE, math.Exp(e.Lower), math.Exp(e.Upper)
		s.dropOverflow(e.Name, &ratio, &e.Estimate, &e.SE, &e.Lower, &e.Upper)
		for j := range fit.Covariance { // the delta method
			fit.Covariance[i][j] *= ratio
			fit.Covariance[j][i] *= ratio
		}
	}
	s.setFit(fit)
}

// dropOverflow leaves out, with a warning, the figures of a ratio that are too large for a float.
func (s *Summary) dropOverflow(name string, figures ...*float64) {
	for _, figure := range figures {
		if math.IsInf(*figure, 0) {
			*figure = math.NaN()
			s.Warnings = warn.Distinct(s.Warnings, []warning.Warning{warn.Name(name).New(warning.Overflow,
				"some figures of %s are too large to show; leave out `SummaryOptions.Exp` to see its coefficient", text.Short(name))})
		}
	}
}

func (s *Summary) restatePosterior() {
	s.Parameters, s.summaries = nil, slices.Clone(s.summaries)
	for j, d := range s.summaries {
		name, chains := s.names[j], s.draws(j)
		if s.exp && isCoefficient(name) {
			name, chains = "exp("+name+")", postfit.Collect(chains, func(chain []float64) []float64 { return postfit.Collect(chain, math.Exp) })
			// The diagnostics stay those that the warnings speak of.
			ratio := diagnostics.Summarize(chains)
			ratio.Rhat, ratio.ESSBulk, ratio.ESSTail = d.Rhat, d.ESSBulk, d.ESSTail
			d, s.summaries[j] = ratio, ratio
		}
		p := posteriorParameter(name, d)
		if !math.IsNaN(d.Median) {
			p.Lower, p.Upper = estimate.Central(chains, s.Level)
		}
		s.Parameters = append(s.Parameters, p)
	}
}
