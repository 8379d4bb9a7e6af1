package bsmmcmc

import (
	"cmp"
	"context"
	"fmt"

	"github.com/bsmmcmc/bsmmcmc/internal/analysis/postfit"
	"github.com/bsmmcmc/bsmmcmc/internal/engine/family"
	"github.com/bsmmcmc/bsmmcmc/internal/frontend"
	"github.com/bsmmcmc/bsmmcmc/internal/report"
	"github.com/bsmmcmc/bsmmcmc/latent"
	"github.com/bsmmcmc/bsmmcmc/warning"
)

// ReportOptions control Run.Report. The zero value gives the defaults.
type ReportOptions struct {
	// Level is the probability of every interval. The default is 0.9, but for the
	// estimates of a fit, which keep their own.
	Level float64
	// Threads bounds the threads in use (all). It never changes the report.
	Threads int
}

// Report is a run written up for a reader.
type Report struct {
	// HTML is the whole page. It needs no script, and makes no request.
	HTML string
	// Verdict answers the page's opening questions.
	Verdict []Finding
	// Omitted lists the sections that only say why they could not be made.
	Omitted []Omission
	// Warnings are the run's, and those that arose in writing it up.
	Warnings []warning.Warning
}

// Finding is one part of a report's verdict.
type Finding struct {
	// Topic is trust, tails, rows or effects.
	Topic    string `json:"topic"`
	Question string `json:"question"`
	// Status is ok, caution or stop.
	Status string `json:"status"`
	// Answer is a few words, which Reason and Points back up.
	Answer string   `json:"answer"`
	Reason string   `json:"reason"`
	Points []string `json:"points"`
}

// Omission is a section of a report that could not be made.
type Omission struct {
	Section string `json:"section"`
	Reason  string `json:"reason"`
}

// Report writes the run up as one HTML page, which it returns and does not save.
// To judge the tails it also fits plain beta regression, or a mixture if the run is
// of plain beta.
func (r *Run) Report(ctx context.Context, opt ReportOptions) (*Report, error) {
	if _, err := latent.Lookup(r.record.Family); err != nil {
		return nil, fmt.Errorf("%s is a comparison model, which has no report; fit %s", family.Describe(r.record.Family), family.Mixtures())
	}
	loaded, err := r.loaded()
	if err = cmp.Or(checkLevel("`ReportOptions.Level`", opt.Level), checkThreads(opt.Threads), err); err != nil {
		return nil, err
	}
	progress := frontend.From(ctx).Progress("report")
	defer progress.Close()
	made, err := report.Make(ctx, loaded, report.Options{
		Level: opt.Level, Threads: opt.Threads, Progress: func(done, total int, step string) { progress.Set(0, done, total, step) },
	})
	if err != nil {
		return nil, err
	}
	return &Report{
		HTML:     made.HTML,
		Verdict:  postfit.Collect(made.Verdict, func(f report.Finding) Finding { return Finding(f) }),
		Omitted:  postfit.Collect(made.Omitted, func(o report.Omission) Omission { return Omission(o) }),
		Warnings: made.Warnings,
	}, nil
}
