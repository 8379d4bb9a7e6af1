package runs

import (
	"errors"
	"fmt"
	"io/fs"
	"slices"

	"github.com/bsmmcmc/bsmmcmc/internal/data/design"
	"github.com/bsmmcmc/bsmmcmc/internal/data/table"
	"github.com/bsmmcmc/bsmmcmc/internal/engine/fingerprint"
	"github.com/bsmmcmc/bsmmcmc/internal/frontend"
	"github.com/bsmmcmc/bsmmcmc/internal/store/folder"
	"github.com/bsmmcmc/bsmmcmc/internal/text"
)

// Run is a saved run. Its Kind is folder.Posterior or folder.Fit. It keeps what
// it has read, and is not safe for concurrent use.
type Run struct {
	*Record
	Folder *folder.Folder

	data *design.Data
}

// Open opens a finished run. For folders of any kind, see folder.Open.
func Open(dir string) (*Run, error) {
	f, err := folder.Open(dir)
	if err != nil {
		return nil, err
	}
	r, err := From(f)
	if err == nil && !r.Finished {
		return nil, fmt.Errorf("%s is unfinished; finish it with %s", text.Clean(dir), frontend.Resume(dir))
	}
	return r, err
}

// From returns the run in a folder, finished or not.
func From(f *folder.Folder) (*Run, error) {
	switch f.Kind {
	case folder.Posterior, folder.Fit:
	case folder.Study:
		return nil, fmt.Errorf("%s holds a study, not a fitted model; give a folder that sample or fit wrote", text.Clean(f.Dir))
	default:
		return nil, fmt.Errorf("%s holds a run of the kind %s, which this bsmmcmc does not know; upgrade to open it", text.Clean(f.Dir), text.Quote(f.Kind))
	}
	r := &Run{Record: &Record{}, Folder: f}
	if err := f.Decode(r.Record); err != nil {
		return nil, err
	}
	if !r.whole() {
		return nil, f.Damaged()
	}
	return r, nil
}

func (r *Record) whole() bool {
	if r.Recipe == nil || len(r.Parameters) == 0 || r.Source.Rows < 1 {
		return false
	}
	if r.Kind == folder.Posterior {
		return r.Seed != nil && r.Settings != nil && r.Settings.Draws > 0 && len(r.Chains) > 0
	}
	n := len(r.Parameters)
	if r.Fit == nil || len(r.Fit.Estimates) != n {
		return false
	}
	cov := r.Fit.Covariance
	return len(cov) == 0 || len(cov) == n && !slices.ContainsFunc(cov, func(row []float64) bool { return len(row) != n })
}

// Data returns the data as they were fitted.
func (r *Run) Data() (*design.Data, error) {
	if r.data != nil {
		return r.data, nil
	}
	stored, err := r.Table(DataFile)
	if err != nil {
		return nil, err
	}
	if stored.Len() != r.Source.Rows {
		return nil, r.mismatch(DataFile)
	}
	if r.data, err = r.Recipe.Restore(stored); err != nil {
		return nil, fmt.Errorf("%s: %w", text.Clean(r.Folder.Path(DataFile)), err)
	}
	r.data.Dropped = r.Source.Dropped
	return r.data, nil
}

// CheckModel says if a model that was rebuilt from the run's data is not the one
// that the run recorded.
func (r *Run) CheckModel(parameters, priors []string) error {
	if !slices.Equal(parameters, r.Parameters) {
		return r.mismatch(DataFile)
	}
	if difference := fingerprint.PriorDifference(r.Priors, priors); difference != "" && r.Kind == folder.Posterior {
		return fmt.Errorf("%s does not match the priors in run.json (which has %s), so the data or the priors have changed; restore both from a copy, or %s",
			text.Clean(r.Folder.Path(DataFile)), difference, r.remake())
	}
	return nil
}

// Table reads one of the run's Parquet files, such as WeightsFile.
func (r *Run) Table(name string) (*table.Table, error) {
	t, err := table.ReadParquet(r.Folder.Path(name))
	return t, r.unreadable(name, err)
}

func (r *Run) unreadable(name string, err error) error {
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return fmt.Errorf("%s is missing; restore it from a copy, or %s", text.Clean(r.Folder.Path(name)), r.remake())
	case err != nil && !errors.Is(err, fs.ErrPermission):
		return fmt.Errorf("%w, or %s", err, r.remake())
	}
	return err
}

func (r *Run) mismatch(name string) error {
	return fmt.Errorf("%s does not match run.json; restore both from a copy, or %s", text.Clean(r.Folder.Path(name)), r.remake())
}

func (r *Run) remake() string {
	if r.Seed == nil {
		return "make the run again with the command in run.json and `Folder.Replace`"
	}
	return fmt.Sprintf("make the run again with the command in run.json and `SampleOptions.Seed` %d `Folder.Replace`", *r.Seed)
}
