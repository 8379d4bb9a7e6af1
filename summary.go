package bsmmcmc

import (
	"fmt"
	"math"
	"slices"

	"github.com/bsmmcmc/bsmmcmc/diagnostics"
	"github.com/bsmmcmc/bsmmcmc/internal/analysis/converge"
	"github.com/bsmmcmc/bsmmcmc/internal/analysis/postfit"
	"github.com/bsmmcmc/bsmmcmc/internal/data/drawfile"
	"github.com/bsmmcmc/bsmmcmc/internal/data/table"
	"github.com/bsmmcmc/bsmmcmc/internal/frontend"
	"github.com/bsmmcmc/bsmmcmc/internal/store/folder"
	"github.com/bsmmcmc/bsmmcmc/internal/store/runs"
	"github.com/bsmmcmc/bsmmcmc/internal/text"
	"github.com/bsmmcmc/bsmmcmc/internal/text/warn"
	"github.com/bsmmcmc/bsmmcmc/warning"
)

// Summary is a run's estimates, with what a reader needs to know of them. Print it
// to see what the command line shows.
type Summary struct {
	Parameters []Parameter
	// Level is the probability of their intervals: 0.9 for a posterior. With changes it.
	Level float64

	// Model is the model as it was stated, with its defaults filled in.
	Model Model
	// Link names the link, even of a comparison model that has one of its own.
	Link string
	// Response is the left side of the formula.
	Response string
	// Rows counts the rows that were used, and Dropped the others. OnBounds counts
	// the responses on a bound, under the Boundary "inflate".
	Rows, Dropped, OnBounds int
	// N is the sum of the weights, which is Rows if there are none.
	N float64

	// Chains, Draws in each chain, Seed and PriorOnly describe a posterior. Chains is
	// 0 for a fit by maximum likelihood.
	Chains, Draws int
	Seed          uint64
	PriorOnly     bool

	// Method, Converged and the figures after them describe a fit by maximum
	// likelihood. They are as in mle.Result. Method is "" for a posterior.
	Method           string
	Nodes            int
	Converged        bool
	LogLik, AIC, BIC float64
	Covariance       [][]float64

	// Dir is the folder that the run was made in or read from, if any. Finished is
	// false only where SummarizeFolder found a run that was stopped.
	Dir      string
	Finished bool

	// Notes say how the data were read.
	Notes    []string
	Warnings []warning.Warning

	// record is nil for the draws of another sampler, which have facts instead.
	record *runs.Record
	facts  [][2]string
	// exp says that the coefficients are given as ratios.
	exp bool
	// A fit has fit. A posterior has the rest, where names are those of the draws.
	fit       *runs.Fit
	summaries []diagnostics.Summary
	names     []string
	draws     func(parameter int) [][]float64
}

// Parameter is what a run says of one parameter.
type Parameter struct {
	Name string
	// Estimate and SE are the posterior median and standard deviation, or the maximum
	// likelihood estimate and its standard error. Lower and Upper bound a central
	// interval.
	Estimate, SE, Lower, Upper float64
	// Only a posterior has these. They are as in diagnostics.Summary.
	Mean, Rhat, ESSBulk, ESSTail float64
	// Only the coefficients of a fit have Wald's Z, and its two-sided P.
	Z, P float64
}

// Summary returns the run's estimates.
func (r *Run) Summary() *Summary {
	s := summarize(r.record, r.dir, r.summaries())
	if draws, names := r.draws, s.names; draws != nil {
		s.draws = func(j int) [][]float64 { return draws.Column(names[j]) }
	}
	return s
}

func summarize(r *runs.Record, dir string, summaries []diagnostics.Summary) *Summary {
	source := r.Source
	s := &Summary{
		Model: modelOf(r), Link: r.Link, Response: r.Recipe.Response,
		Rows: source.Rows, Dropped: source.Dropped, OnBounds: source.Zeros + source.Ones, N: source.N,
		Dir: dir, Finished: r.Finished, Notes: slices.Clone(source.Notes), Warnings: r.Warnings(), record: r,
	}
	if r.Fit == nil {
		s.Chains, s.Draws, s.Seed, s.PriorOnly = len(r.Chains), r.Settings.Draws, *r.Seed, r.Settings.PriorOnly
		s.setPosterior(r.Parameters, summaries)
		return s
	}
	s.setFit(r.Fit)
	return s
}

func (s *Summary) setFit(fit *runs.Fit) {
	nan := math.NaN()
	s.fit, s.Parameters = fit, nil
	s.Level, s.Method, s.Nodes, s.Converged = fit.Level, fit.Method, fit.Nodes, fit.Converged
	s.LogLik, s.AIC, s.BIC, s.Covariance = fit.LogLik, fit.AIC, fit.BIC, postfit.Collect(fit.Covariance, slices.Clone)
	for _, e := range fit.Estimates {
		s.Parameters = append(s.Parameters, Parameter{e.Name, e.Estimate, e.SE, e.Lower, e.Upper, nan, nan, nan, nan, e.Z, e.P})
	}
}

func (s *Summary) setPosterior(names []string, summaries []diagnostics.Summary) {
	nan := math.NaN()
	s.Level, s.LogLik, s.AIC, s.BIC, s.names, s.summaries = 0.9, nan, nan, nan, names, summaries
	for j, d := range summaries {
		s.Parameters = append(s.Parameters, posteriorParameter(names[j], d))
	}
}

func posteriorParameter(name string, d diagnostics.Summary) Parameter {
	return Parameter{name, d.Median, d.SD, d.Q5, d.Q95, d.Mean, d.Rhat, d.ESSBulk, d.ESSTail, math.NaN(), math.NaN()}
}

// Table returns the estimates with the columns of a run's summary.parquet. For a
// posterior it adds lower and upper, which bound the interval at the Level.
func (s *Summary) Table() *Table {
	if s.fit != nil {
		return &Table{t: s.fit.Table()}
	}
	t := runs.SummaryTable(postfit.Collect(s.Parameters, func(p Parameter) string { return p.Name }), s.summaries)
	t.Columns = append(t.Columns,
		table.Numbers("lower", postfit.Collect(s.Parameters, func(p Parameter) float64 { return p.Lower })),
		table.Numbers("upper", postfit.Collect(s.Parameters, func(p Parameter) float64 { return p.Upper })))
	return &Table{t: t}
}

// SummarizeFolder returns the Summary of the run in a folder, without reading its
// data. For a run that was stopped, or is still being sampled, it uses the draws
// that are saved, and says so in a warning.
func SummarizeFolder(dir string) (*Summary, error) {
	f, err := folder.Open(dir)
	if err != nil {
		return nil, err
	}
	saved, err := runs.From(f)
	if err != nil {
		return nil, err
	}
	r, err := readDraws(saved)
	if err != nil {
		// A run that another process has just finished has lost its streams.
		if now, openErr := folder.Open(dir); openErr == nil && now.Finished && !f.Finished {
			return SummarizeFolder(dir)
		}
		return nil, err
	}
	s := r.Summary()
	if s.Warnings = slices.Concat(f.Warnings(), s.Warnings); s.Finished || r.draws == nil {
		return s, nil
	}
	unfinished, err := unfinishedWarning(saved, r.draws)
	if err != nil {
		return nil, err
	}
	if s.Warnings = append(s.Warnings, unfinished); r.draws.Len() > 0 {
		s.Warnings = append(s.Warnings, converge.Warnings(s.names, s.summaries, len(r.draws.Chains), nil)...)
	}
	return s, nil
}

func unfinishedWarning(r *runs.Run, draws *runs.Draws) (warning.Warning, error) {
	saved, err := r.Saved()
	state := "it has saved no draws yet"
	if draws.Len() > 0 {
		total := 0
		for _, count := range saved {
			total += count
		}
		state = fmt.Sprintf("it has saved %d of %d draws, and these figures use %s, cut to the first %d",
			total, r.Settings.Draws*len(saved), text.Plural(len(draws.Chains), "chain"), draws.Len())
	}
	return warn.New(warning.Unfinished, "the run is unfinished: %s. If it is not still running, finish it with %s", state, frontend.Resume(r.Folder.Dir)), err
}

// SummarizeFiles returns the Summary of any sampler's draws: Parquet or CSV tables
// with chain and iteration columns, in any row order, or CmdStan's CSV files. Draws
// is the length of the shortest chain, and nothing is known of the model or data.
func SummarizeFiles(paths []string, opt ReadOptions) (*Summary, error) {
	if len(paths) == 0 {
		return nil, frontend.BadOptionf("there are no files of draws; give their paths")
	}
	how, err := opt.source("")
	if err != nil {
		return nil, err
	}
	draws, err := drawfile.Read(paths, how.opt)
	if err != nil {
		return nil, err
	}
	lengths := postfit.Collect(draws.Values[0], func(chain []float64) int { return len(chain) })
	s := &Summary{Chains: len(lengths), Draws: slices.Min(lengths), N: math.NaN(), Finished: true, Notes: draws.Notes, facts: describeFiles(paths, lengths)}
	s.draws = func(j int) [][]float64 { return draws.Values[j] }
	s.setPosterior(draws.Names, postfit.Collect(draws.Values, diagnostics.Summarize))
	// A quantity that the model fixes has nothing to converge to. If all are constant,
	// it is the sampler that never moved.
	var fixed, moving []string
	var judged []diagnostics.Summary
	for j, name := range s.names {
		if all := slices.Concat(draws.Values[j]...); slices.Min(all) == slices.Max(all) && !math.IsInf(all[0], 0) {
			fixed = append(fixed, name)
		} else {
			moving, judged = append(moving, name), append(judged, s.summaries[j])
		}
	}
	if moving == nil {
		moving, judged = s.names, s.summaries
	} else if fixed != nil {
		s.Notes = append(s.Notes, "every draw is the same for "+text.List(fixed)+", as it is for a fixed parameter, so there is no convergence to judge")
	}
	s.Warnings = slices.Concat(draws.Warnings, converge.Warnings(moving, judged, s.Chains, nil))
	return s, nil
}
