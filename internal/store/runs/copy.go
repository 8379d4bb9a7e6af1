package runs

import (
	"io"
	"os"

	"github.com/bsmmcmc/bsmmcmc/internal/store/folder"
)

// Copy saves a finished run again, in another folder.
func (r *Run) Copy(w *folder.Writer) error {
	for _, name := range r.Folder.Names() {
		if err := r.copyFile(w, name); err != nil {
			return err
		}
	}
	for _, c := range r.Chains {
		saved, err := chainFiles{r.Folder.Path(folder.State), c.Number}.readCheckpoint()
		if err == nil && saved != nil {
			if err = os.MkdirAll(w.Path(folder.State), 0o777); err == nil {
				err = chainFiles{w.Path(folder.State), c.Number}.writeCheckpoint(*saved, w.Durable())
			}
		}
		if err != nil {
			return err
		}
	}
	if err := r.Folder.Unchanged(); err != nil {
		return err
	}
	record := *r.Record
	return w.Commit(&record)
}

func (r *Run) copyFile(w *folder.Writer, name string) error {
	file, err := os.Open(r.Folder.Path(name))
	if err != nil {
		return r.unreadable(name, err)
	}
	defer file.Close()
	return w.WriteFile(name, func(out io.Writer) error {
		_, err := io.Copy(out, file)
		return err
	})
}
