// Package runs saves, reopens, extends and merges the run folders of a
// regression: posterior draws, and fits by maximum likelihood. It stores what it
// is given, and neither builds a model nor samples one.
package runs

import (
	"github.com/bsmmcmc/bsmmcmc/internal/data/design"
	"github.com/bsmmcmc/bsmmcmc/internal/store/folder"
)

// The files of a run, beside run.json.
const (
	DataFile    = "data.parquet"
	DrawsFile   = "draws.parquet"
	SummaryFile = "summary.parquet"
	WeightsFile = "weights.parquet"
	LatentFile  = "latent.parquet"
	GroupsFile  = "groups.parquet"
)

// Record is the content of run.json.
type Record struct {
	folder.Header
	Formula string `json:"formula"`
	Family  string `json:"family"`
	Link    string `json:"link"`
	// Parameters names the parameters, in the order of all results.
	Parameters []string `json:"parameters"`
	// Effects counts the group effects, which are not among the parameters.
	Effects int `json:"group_effects,omitempty"`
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

	// WarningList holds all the run's warnings, those of Source included.
	WarningList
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
	// Notes and WarningList are what was said when the data were read.
	Notes []string `json:"notes"`
	WarningList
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

// NewRecord describes the data that were read from file. The caller fills in the
// model, and then calls SetSampling or SetFit.
func NewRecord(command []string, file string, d *design.Data) *Record {
	r := &Record{
		Header: folder.NewHeader("", command), Formula: d.Recipe.Request.Formula, Recipe: d.Recipe,
		Source: Source{File: file, Rows: len(d.Y), Dropped: d.Dropped, N: d.TotalWeight(), Zeros: d.Zeros, Ones: d.Ones, Notes: d.Notes},
	}
	r.Source.WarningList = newWarningList(d.Warnings)
	r.WarningList = r.Source.WarningList
	return r
}

// SetSampling makes the record that of a posterior run, with chains numbered from first.
func (r *Record) SetSampling(s Settings, seed uint64, first, chains int) {
	r.Kind, r.Settings, r.Seed, r.Chains = folder.Posterior, &s, &seed, nil
	for i := range chains {
		r.Chains = append(r.Chains, Chain{Number: first + i, Seed: seed, Stream: first + i})
	}
}

// ChainNumbers lists the numbers of a posterior run's chains.
func (r *Record) ChainNumbers() []int {
	numbers := make([]int, len(r.Chains))
	for i, c := range r.Chains {
		numbers[i] = c.Number
	}
	return numbers
}
