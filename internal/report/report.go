// Package report writes up a run as one HTML file that needs no script and
// makes no request. It opens with a verdict in plain words, and then gives the
// tables and plots behind it.
//
// The figures come from the packages under internal/analysis. A section that cannot be made says
// why, and the others stand.
package report

import (
	"context"
	"errors"
	"slices"

	"github.com/bsmmcmc/bsmmcmc/internal/analysis/estimate"
	"github.com/bsmmcmc/bsmmcmc/internal/analysis/postfit"
	"github.com/bsmmcmc/bsmmcmc/internal/frontend"
	"github.com/bsmmcmc/bsmmcmc/internal/report/markup"
	"github.com/bsmmcmc/bsmmcmc/internal/text/warn"
	"github.com/bsmmcmc/bsmmcmc/warning"
)

// Options control the work. The zero value gives the defaults.
type Options struct {
	// Level is the probability of every interval (0.9, and a fit's own for its estimates).
	Level float64
	// Threads bounds the threads in use (all). It never changes the report.
	Threads int
	// Progress, if set, is called as each step begins.
	Progress func(done, total int, step string)
}

// Report is a finished report.
type Report struct {
	HTML    string
	Verdict []Finding
	// Omitted lists the sections that only say why they could not be made.
	Omitted []Omission
	// Warnings are the run's, and those that arose in writing it up.
	Warnings []warning.Warning
}

// Omission is a section that could not be made.
type Omission struct {
	Section string
	Reason  string
}

// inapplicable is the reason why a kind of run has no such section. Any other
// error in a section is a failure, and becomes a warning.
type inapplicable string

func (i inapplicable) Error() string { return string(i) }

type section struct {
	id, title string
	write     func(*markup.Builder) error
}

// Make writes up a posterior run or a fit. The same run gives the same report.
func Make(ctx context.Context, run *estimate.Run, opt Options) (*Report, error) {
	a, err := analyse(ctx, run, opt)
	if err != nil {
		return nil, err
	}
	check := "Posterior predictive check"
	if run.Fit != nil {
		check = "Predictive check"
	} else if a.priorOnly() {
		check = "Prior predictive check"
	}
	sections := []section{
		{"curves", "Fitted curves", a.writeCurves},
		{"effects", "Effects", a.writeEffects},
		{"estimates", "Estimates", a.writeEstimates},
		{"chains", "Trace and rank plots", a.writeChains},
		{"priors", "Prior against posterior", a.writePriors},
		{"check", check, a.writeCheck},
		{"residuals", "Quantile residuals", a.writeResiduals},
		{"weights", "Weights and atypical rows", a.writeWeights},
		{"loo", "Cross-validation (LOO)", a.writeLOO},
		{"run", "How the run was made", a.writeProvenance},
	}
	if run.Effects > 0 {
		sections = slices.Insert(sections, 3, section{"groups", "Group effects", a.writeGroups})
	}
	out := &Report{Verdict: a.verdict(), Omitted: []Omission{}, Warnings: a.warnings()}
	var body markup.Builder
	for _, s := range sections {
		var b markup.Builder
		err := s.write(&b)
		content := b.HTML()
		if err != nil {
			content = markup.F(`<p class="absent">%s</p>`, sentence(err.Error()))
			out.Omitted = append(out.Omitted, Omission{s.id, err.Error()})
			if _, expected := errors.AsType[inapplicable](err); !expected {
				out.Warnings = append(out.Warnings, warn.New(warning.MissingSection, "the report lacks its section %q: %v", s.title, err))
			}
		}
		body.F("<section id=\"%s\"><h2>%s</h2>\n%s</section>\n", s.id, s.title, content)
	}
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	out.HTML = string(a.page(out.Verdict, sections, body.HTML()))
	out.spell(frontend.From(ctx).Spell)
	return out, nil
}

// spell words the names of options as the report's reader would type them.
func (r *Report) spell(spell func(string) string) {
	r.HTML = spell(r.HTML)
	for i := range r.Verdict {
		f := &r.Verdict[i]
		f.Reason, f.Points = spell(f.Reason), postfit.Collect(f.Points, spell)
	}
	for i := range r.Omitted {
		r.Omitted[i].Reason = spell(r.Omitted[i].Reason)
	}
}
