// Package runs makes, saves, reopens, extends and merges the runs of a
// regression: posterior draws, and fits by maximum likelihood.
package runs

import (
	"cmp"
	"slices"
	"strings"

	"github.com/bsmmcmc/bsmmcmc/internal/data/design"
	"github.com/bsmmcmc/bsmmcmc/internal/store/folder"
	"github.com/bsmmcmc/bsmmcmc/model"
)

// The files of a run, beside run.json.
const (
	DataFile    = "data.parquet"
	DrawsFile   = "draws.parquet"
	SummaryFile = "summary.parquet"
	WeightsFile = "weights.parquet"
	LatentFile  = "latent.parquet"
)

// Record is the content of run.json.
type Record struct {
	folder.Header
	Formula string `json:"formula"`
	Family  string `json:"family"`
	Link    string `json:"link"`
	// Parameters names the parameters, in the order of all results.
	Parameters []string `json:"parameters"`
	// Priors has every parameter's prior, and GivenPriors those that the user set.
	Priors      []string `json:"priors,omitempty"`
	GivenPriors []string `json:"given_priors,omitempty"`

	Source Source         `json:"data"`
	Recipe *design.Recipe `json:"design"`

	// A posterior run has Seed, Settings and Chains; a fit has Fit.
	Seed     *uint64   `json:"seed,omitempty"`
	Settings *Settings `json:"settings,omitempty"`
	Chains   []Chain   `json:"chains,omitempty"`
	Timings  *Timings  `json:"timings,omitempty"`
	Fit      *Fit      `json:"fit,omitempty"`

	// History lists every command behind a run that was extended or merged.
	History [][]string `json:"history,omitempty"`

	// Warnings holds all the run's warnings, those of Source included.
	Warnings []string `json:"warnings"`
}

// Source describes the data.
type Source struct {
	File    string `json:"file"`
	Rows    int    `json:"rows"`
	Dropped int    `json:"dropped"`
	// N is the sum of the weights: Rows, if there are none.
	N     float64 `json:"n"`
	Zeros int     `json:"zeros"`
	Ones  int     `json:"ones"`
	// Notes and Warnings are what was said when the data were read.
	Notes    []string `json:"notes"`
	Warnings []string `json:"warnings"`
}

// Settings are the sampler's options as they were asked for.
type Settings struct {
	Draws int `json:"draws"`
	// Warmup and Thin are nil where each chain chooses.
	Warmup     *int   `json:"warmup"`
	Thin       *int   `json:"thin"`
	Sampler    string `json:"sampler"`
	PriorOnly  bool   `json:"prior_only"`
	SaveLatent bool   `json:"save_latent"`
}

// The values of Settings.Sampler.
const (
	Carried = "carried"
	Plain   = "plain"
)

// Chain describes one chain. Seed and Stream determine its draws; Stream is its
// Number, unless a merge had to give it another.
type Chain struct {
	Number int    `json:"chain"`
	Seed   uint64 `json:"seed"`
	Stream int    `json:"stream"`
	// The rest is set when the run is finished.
	Warmup          int     `json:"warmup"`
	Thin            int     `json:"thin"`
	WarmupSeconds   float64 `json:"warmup_seconds"`
	SamplingSeconds float64 `json:"sampling_seconds"`
}

// Timings adds up the seconds of all chains.
type Timings struct {
	Warmup   float64 `json:"warmup_seconds"`
	Sampling float64 `json:"sampling_seconds"`
}

// NewModel returns the regression of some data. Empty names mean the defaults.
func NewModel(d *design.Data, family, link string, priors []string) (model.Model, error) {
	return model.New(model.Spec{
		Family: family, Link: link, Priors: priors, Y: d.Y, Weights: d.Weights,
		Mean: predictor(d.Mean), Phi: predictor(d.Phi), Theta: predictor(d.Theta),
		Inflate: d.Recipe.Request.Boundary == design.BoundaryInflate,
		Zoi:     predictor(d.Zoi), Coi: predictor(d.Coi),
	})
}

func predictor(m *design.Matrix) model.Predictor {
	if m == nil {
		return model.Predictor{}
	}
	return model.Predictor{Columns: m.Columns, Names: m.Names, Offset: m.Offset, NoIntercept: !m.Intercept}
}

// ownLink is that of the Kumaraswamy families, which cannot be chosen.
const ownLink = "log"

// NewRecord describes a model of the data that were read from file. The verb
// that saves it fills in the rest.
func NewRecord(command []string, file string, d *design.Data, m model.Model, link string) *Record {
	if slices.Contains([]string{"kw", "bkw", "gkw"}, m.Family()) {
		link = ownLink
	}
	return &Record{
		Header:  folder.NewHeader("", command),
		Formula: d.Recipe.Request.Formula, Family: m.Family(), Link: cmp.Or(strings.ToLower(link), "logit"),
		Parameters: m.Parameters(), Recipe: d.Recipe,
		Source: Source{
			File: file, Rows: len(d.Y), Dropped: d.Dropped, N: d.TotalWeight(),
			Zeros: d.Zeros, Ones: d.Ones, Notes: d.Notes, Warnings: d.Warnings,
		},
		Warnings: distinct(d.Warnings, m.Warnings()),
	}
}

// distinct joins lists, and drops repeats.
func distinct(lists ...[]string) (out []string) {
	for _, item := range slices.Concat(lists...) {
		if !slices.Contains(out, item) {
			out = append(out, item)
		}
	}
	return out
}

func (r *Record) chainNumbers() []int {
	numbers := make([]int, len(r.Chains))
	for i, c := range r.Chains {
		numbers[i] = c.Number
	}
	return numbers
}
