package runs

import (
	"cmp"
	"context"
	"io"

	"github.com/parquet-go/parquet-go"
)

// EffectSource has the draws of a run's group effects, which may be too many to hold.
type EffectSource interface {
	// ScanEffects visits each draw, chain by chain. The slice is valid only during a call.
	ScanEffects(visit func(effects []float64) error) error
}

// ScanEffects implements EffectSource, for a finished posterior run.
func (r *Run) ScanEffects(visit func([]float64) error) error {
	err := r.scanDraws(GroupsFile, "value", r.Effects, visit)
	return cmp.Or(r.Folder.Unchanged(), err)
}

// ScanEffects implements EffectSource, once every chain has been saved with all its draws.
func (s *Streams) ScanEffects(visit func([]float64) error) error {
	for _, number := range s.record.ChainNumbers() {
		c, draws := s.chains[number], s.record.Settings.Draws
		width := s.record.Effects
		if s.saveLatent {
			width += s.record.Source.Rows
		}
		if c.latent.written.Bytes != 8*uint64(width)*uint64(draws) {
			return c.damaged(latentSuffix)
		}
		if err := c.scan(latentSuffix, c.latent.written, draws, func(values []float64) error { return visit(values[width-s.record.Effects:]) }); err != nil {
			return err
		}
	}
	return nil
}

// ScanEffects implements EffectSource.
func (m *Memory) ScanEffects(visit func([]float64) error) error {
	for _, number := range m.record.ChainNumbers() {
		for _, values := range m.chains[number].latent {
			if err := visit(values[len(values)-m.record.Effects:]); err != nil {
				return err
			}
		}
	}
	return nil
}

// effectRow is a row of a posterior's groups.parquet. A column for each effect would make
// a file of 100,000 columns, which no reader opens quickly.
type effectRow struct {
	Chain     int32   `parquet:".chain,delta"`
	Iteration int32   `parquet:".iteration,delta"`
	Draw      int32   `parquet:".draw,delta"`
	Name      string  `parquet:"name,dict"`
	Value     float64 `parquet:"value"`
}

func (j *Job) writeGroups(ctx context.Context, w io.Writer, from EffectSource, names []string) error {
	// A row group of this many rows takes some tens of MB, and repeats the names once.
	const groupRows = 1 << 21
	out := parquet.NewGenericWriter[effectRow](w, parquet.MaxRowsPerRowGroup(groupRows), parquet.DataPageVersion(1))
	rows, done := make([]effectRow, 0, 1024), 0
	flush := func() error {
		_, err := out.Write(rows)
		rows = rows[:0]
		return cmp.Or(err, ctx.Err())
	}
	err := from.ScanEffects(func(effects []float64) error {
		row := effectRow{Chain: int32(j.Chains[done/j.Settings.Draws].Number), Iteration: int32(done%j.Settings.Draws + 1), Draw: int32(done + 1)}
		done++
		for k, value := range effects {
			row.Name, row.Value = names[k], value
			if rows = append(rows, row); len(rows) == cap(rows) {
				if err := flush(); err != nil {
					return err
				}
			}
		}
		return nil
	})
	if err = cmp.Or(err, flush()); err != nil {
		return err
	}
	return out.Close()
}
