package study

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"slices"

	"github.com/bsmmcmc/bsmmcmc/internal/data/table"
	"github.com/bsmmcmc/bsmmcmc/internal/frontend"
	"github.com/bsmmcmc/bsmmcmc/internal/store/folder"
	"github.com/bsmmcmc/bsmmcmc/internal/text"
	"github.com/bsmmcmc/bsmmcmc/warning"
)

// The files of a study, beside run.json.
const (
	EstimatesFile = "estimates.parquet"
	SummaryFile   = "summary.parquet"
)

// Study is some shards of a study, with the estimates that they have so far.
// The fields that have keys are the content of run.json.
type Study struct {
	folder.Header
	Settings  Settings   `json:"settings"`
	Shards    []Shard    `json:"shards"`
	Estimates []Estimate `json:"-"`
	// Dir is the study's folder, if it has one.
	Dir string `json:"-"`
	// cautions are the warnings that are not about its fits.
	cautions []warning.Warning
}

// Done lists the replicates that have estimates, in order.
func (s *Study) Done() []int {
	numbers := pluck(s.Estimates, func(e Estimate) int { return e.Replicate })
	slices.Sort(numbers)
	return slices.Compact(numbers)
}

// Pending lists the replicates that the shards still lack.
func (s *Study) Pending() []int {
	done := s.Done()
	return slices.DeleteFunc(replicates(s.Settings.Reps, s.Shards), func(number int) bool {
		_, found := slices.BinarySearch(done, number)
		return found
	})
}

// Cells summarises the estimates.
func (s *Study) Cells() []Cell {
	Sort(s.Estimates)
	return Summarize(s.Settings, s.Estimates)
}

// Save writes the study, which is finished if no replicate is pending.
func (s *Study) Save(w *folder.Writer) error {
	s.Finished = len(s.Pending()) == 0
	if Sort(s.Estimates); len(s.Estimates) > 0 {
		if err := w.WriteTable(EstimatesFile, s.table()); err != nil {
			return err
		}
	}
	if s.Finished {
		if err := w.WriteTable(SummaryFile, SummaryTable(s.Cells())); err != nil {
			return err
		}
	}
	return w.Commit(s)
}

func (s *Study) table() *table.Table {
	list := s.Estimates
	return table.New(
		table.Integers("replicate", pluck(list, func(e Estimate) int { return e.Replicate })),
		table.Numbers("contamination", pluck(list, func(e Estimate) float64 { return e.Contamination })),
		table.Texts("family", pluck(list, func(e Estimate) string { return e.Family })),
		table.Texts("parameter", pluck(list, func(e Estimate) string { return e.Parameter })),
		table.Numbers("estimate", pluck(list, func(e Estimate) float64 { return e.Value })),
		table.Numbers("se", pluck(list, func(e Estimate) float64 { return e.SE })),
		table.Numbers("loglik", pluck(list, func(e Estimate) float64 { return e.LogLik })),
	)
}

// Open reads a saved study, finished or not.
func Open(f *folder.Folder) (*Study, error) {
	if f.Kind != folder.Study {
		return nil, fmt.Errorf("%s holds a %s run, not a study; give a folder that study wrote", text.Clean(f.Dir), text.Short(f.Kind))
	}
	s := &Study{Dir: f.Dir}
	if err := f.Decode(s); err != nil {
		return nil, err
	}
	if s.Settings.Validate() != nil || len(s.Shards) == 0 || slices.ContainsFunc(s.Shards, func(s Shard) bool { return !s.valid() }) {
		return nil, f.Damaged()
	}
	path := f.Path(EstimatesFile)
	t, err := table.ReadParquet(path, s.table().Names()...)
	switch {
	case errors.Is(err, fs.ErrNotExist) && !s.Finished:
		return s, nil
	case errors.Is(err, fs.ErrNotExist):
		return nil, fmt.Errorf("%s is missing; restore it from a copy, or run the study again with `Folder.Replace`", text.Clean(path))
	case err != nil:
		return nil, err
	}
	mismatch := fmt.Errorf("%s does not match run.json; restore both from a copy, or run the study again with `Folder.Replace`", text.Clean(path))
	if slices.ContainsFunc(s.table().Columns, func(c *table.Column) bool { return t.Column(c.Name).Kind != c.Kind }) {
		return nil, mismatch
	}
	number := func(name string, i int) float64 { return t.Column(name).Num[i] }
	for i := range t.Len() {
		s.Estimates = append(s.Estimates, Estimate{int(number("replicate", i)), number("contamination", i),
			t.Column("family").String(i), t.Column("parameter").String(i), number("estimate", i), number("se", i), number("loglik", i)})
	}
	pending := len(s.Pending())
	if len(s.Done())+pending != len(replicates(s.Settings.Reps, s.Shards)) || s.Finished && pending > 0 {
		return nil, mismatch
	}
	return s, nil
}

// Merge joins finished shards of one study. The header is the caller's to set.
func Merge(parts []*folder.Folder) (*Study, error) {
	merged, holder := new(Study), map[int]string{}
	for i, f := range parts {
		s, err := Open(f)
		if err != nil {
			return nil, err
		}
		dir := text.Clean(f.Dir)
		if i == 0 {
			merged.Settings = s.Settings
		}
		if !s.Finished {
			return nil, fmt.Errorf("%s is unfinished; finish it with %s", dir, frontend.Resume(f.Dir))
		}
		if difference := merged.Settings.Difference(s.Settings); difference != "" {
			return nil, fmt.Errorf("%s and %s are of different studies (%s); run every shard with the same settings and seed",
				text.Clean(parts[0].Dir), dir, difference)
		}
		for _, number := range s.Done() {
			if other, taken := holder[number]; taken {
				return nil, fmt.Errorf("%s and %s both hold replicate %d; give each shard once", other, dir, number)
			}
			holder[number] = dir
		}
		merged.Shards, merged.Estimates = append(merged.Shards, s.Shards...), append(merged.Estimates, s.Estimates...)
	}
	slices.SortFunc(merged.Shards, func(a, b Shard) int { return cmp.Or(cmp.Compare(a.N, b.N), cmp.Compare(a.K, b.K)) })
	if len(holder) == merged.Settings.Reps {
		merged.Shards = []Shard{{1, 1}}
	}
	return merged, nil
}
