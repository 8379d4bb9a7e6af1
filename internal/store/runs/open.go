package runs

import (
	"errors"
	"fmt"
	"io/fs"
	"slices"

	"github.com/bsmmcmc/bsmmcmc/internal/data/design"
	"github.com/bsmmcmc/bsmmcmc/internal/data/table"
	"github.com/bsmmcmc/bsmmcmc/internal/store/folder"
	"github.com/bsmmcmc/bsmmcmc/internal/text"
	"github.com/bsmmcmc/bsmmcmc/model"
)

// Run is a saved run. Its Kind is folder.Posterior or folder.Fit. It keeps what
// it has read, and is not safe for concurrent use.
type Run struct {
	*Record
	Folder *folder.Folder

	data  *design.Data
	model model.Model
}

// Open opens a finished run. For folders of any kind, see folder.Open.
func Open(dir string) (*Run, error) {
	f, err := folder.Open(dir)
	if err != nil {
		return nil, err
	}
	r, err := From(f)
	if err == nil && !r.Finished {
		return nil, fmt.Errorf("%s is unfinished; finish it with \"bsmmcmc resume %[1]s\"", text.Clean(dir))
	}
	return r, err
}

// From returns the run in a folder, finished or not.
func From(f *folder.Folder) (*Run, error) {
	if f.Kind != folder.Posterior && f.Kind != folder.Fit {
		return nil, fmt.Errorf("%s holds a %s, not a fitted model; give a folder that sample or fit wrote", text.Clean(f.Dir), text.Short(f.Kind))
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

// Model returns the model as it was fitted.
func (r *Run) Model() (model.Model, error) {
	if r.model != nil {
		return r.model, nil
	}
	d, err := r.Data()
	if err != nil {
		return nil, err
	}
	link := r.Link
	if link == ownLink {
		link = ""
	}
	m, err := NewModel(d, r.Family, link, r.GivenPriors)
	if err != nil {
		return nil, fmt.Errorf("cannot rebuild the model of %s: %w", text.Clean(r.Folder.Dir), err)
	}
	if !slices.Equal(m.Parameters(), r.Parameters) {
		return nil, r.mismatch(DataFile)
	}
	r.model = m
	return m, nil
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
		return "make the run again with the command in run.json and --force"
	}
	return fmt.Sprintf("make the run again with the command in run.json and --seed %d --force", *r.Seed)
}
