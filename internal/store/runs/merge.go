package runs

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/bsmmcmc/bsmmcmc/internal/data/design"
	"github.com/bsmmcmc/bsmmcmc/internal/engine/fingerprint"
	"github.com/bsmmcmc/bsmmcmc/internal/frontend"
	"github.com/bsmmcmc/bsmmcmc/internal/store/folder"
	"github.com/bsmmcmc/bsmmcmc/internal/text"
)

// Merge returns the job that joins finished posterior runs of one model in w.
func Merge(ctx context.Context, w *folder.Writer, parts []*Run, next Sequel) (*Job, error) {
	first, command := parts[0], next.Command
	job, err := first.successor(w, first.Settings.Draws, next)
	if err != nil {
		return nil, err
	}
	job.Header, job.History = folder.NewHeader(folder.Posterior, command), nil
	for _, part := range parts {
		if part != first {
			if err := mergeable(first, part); err != nil {
				return nil, fmt.Errorf("cannot merge %s and %s: %w", first.name(), part.name(), err)
			}
			part.data = nil
		}
		if err := part.checkChains(next.Fingerprint); err != nil {
			return nil, err
		}
		if part.Settings.SaveLatent != first.Settings.SaveLatent && job.Notes == nil {
			job.Settings.SaveLatent = false
			job.Notes = append(job.Notes, "not all the runs were made with `SampleOptions.SaveLatent`, so the merged run has no "+LatentFile)
		}
		job.History = append(job.History, part.history()...)
	}
	job.History = append(job.History, command)
	numbers, err := job.numberChains(parts)
	if err != nil {
		return nil, err
	}
	if err := job.adopt(ctx, parts, numbers); err != nil {
		return nil, err
	}
	return job, job.commit()
}

func (r *Run) name() string { return text.Clean(r.Folder.Dir) }

// numberChains sets the job's chains. They keep their numbers, unless chains of
// different seeds have the same one.
func (j *Job) numberChains(parts []*Run) (numbers [][]int, _ error) {
	type origin struct {
		seed   uint64
		stream int
	}
	owners, taken, last := map[origin]*Run{}, map[int]bool{}, 0
	for _, part := range parts {
		for _, c := range part.Chains {
			if owner := owners[origin{c.Seed, c.Stream}]; owner != nil {
				return nil, fmt.Errorf("cannot merge %s and %s: they hold the same chain twice (chain %d of seed %d); give each run its own `SampleOptions.FirstChain`",
					owner.name(), part.name(), c.Stream, c.Seed)
			}
			owners[origin{c.Seed, c.Stream}], last = part, max(last, c.Number, c.Stream)
		}
	}
	j.Chains, numbers = nil, make([][]int, len(parts))
	for k, part := range parts {
		for _, c := range part.Chains {
			if taken[c.Number] {
				last++
				j.Notes = append(j.Notes, fmt.Sprintf("chain %d of %s, from seed %d, becomes chain %d", c.Number, part.name(), c.Seed, last))
				c.Number = last
			}
			taken[c.Number] = true
			j.Chains, numbers[k] = append(j.Chains, c), append(numbers[k], c.Number)
		}
	}
	slices.SortFunc(j.Chains, func(a, b Chain) int { return cmp.Compare(a.Number, b.Number) })
	return numbers, nil
}

// mergeable says how two runs differ, in what matters to their draws.
func mergeable(a, b *Run) error {
	differ := func(what string, x, y any) error {
		return fmt.Errorf("they differ in %s (%v and %v); only chains of one posterior can be merged", what, x, y)
	}
	switch {
	case a.Family != b.Family:
		return differ("the model's family", a.Family, b.Family)
	case a.Link != b.Link:
		return differ("the model's link", a.Link, b.Link)
	case !slices.Equal(a.Parameters, b.Parameters):
		return differ("the model's parameters", a.Parameters, b.Parameters)
	case a.Settings.PriorOnly != b.Settings.PriorOnly:
		return differ("`SampleOptions.PriorOnly`", a.Settings.PriorOnly, b.Settings.PriorOnly)
	case a.Settings.Sampler != b.Settings.Sampler:
		return differ("`SampleOptions.Plain`", a.Settings.Sampler, b.Settings.Sampler)
	case a.Source.Rows != b.Source.Rows:
		return differ("their data", text.Plural(a.Source.Rows, "row"), text.Plural(b.Source.Rows, "row"))
	}
	other, err := b.Data()
	if err != nil {
		return err
	}
	if what := dataDifference(a.data, other); what != "" {
		return fmt.Errorf("they differ in %s; only chains of one posterior can be merged", what)
	}
	for i := range min(len(a.Priors), len(b.Priors)) {
		if fingerprint.PriorDifference(a.Priors[i:i+1], b.Priors[i:i+1]) != "" {
			return differ("their priors", a.Priors[i], b.Priors[i])
		}
	}
	if a.Settings.Draws > b.Settings.Draws {
		a, b = b, a
	}
	if a.Settings.Draws < b.Settings.Draws {
		return fmt.Errorf("their chains have %d and %d draws; even them up with %s", a.Settings.Draws, b.Settings.Draws, frontend.Extend(a.Folder.Dir, b.Settings.Draws))
	}
	return nil
}

// dataDifference compares what formulas made rather than how they were spelt.
func dataDifference(a, b *design.Data) string {
	if !slices.Equal(a.Table.Rows, b.Table.Rows) {
		return "their data (the rows that were used)"
	}
	for _, c := range a.Table.Columns {
		if d := b.Table.Column(c.Name); d != nil && c.Name != a.Recipe.Request.ID && !slices.Equal(c.Num, d.Num) {
			return "their data (column " + text.Quote(c.Name) + ")"
		}
	}
	if !slices.Equal(a.Y, b.Y) || !slices.Equal(a.Recipe.Request.Range, b.Recipe.Request.Range) {
		return "the model's response, `Model.Range` or `Model.Boundary`"
	}
	if !slices.Equal(a.Weights, b.Weights) {
		return "the model's weights"
	}
	matrices := func(d *design.Data) []*design.Matrix { return []*design.Matrix{d.Mean, d.Phi, d.Theta, d.Zoi, d.Coi} }
	if !slices.EqualFunc(matrices(a), matrices(b), sameDesign) {
		return "their data or the model's terms"
	}
	return ""
}

// sameDesign allows for scalings that were worked out on different processors.
func sameDesign(a, b *design.Matrix) bool {
	near := func(x, y []float64) bool {
		size := 0.0
		for _, value := range x {
			size = max(size, math.Abs(value))
		}
		return slices.EqualFunc(x, y, func(u, v float64) bool { return math.Abs(u-v) <= 1e-12*size })
	}
	p, q := cmp.Or(a, &design.Matrix{}), cmp.Or(b, &design.Matrix{})
	return near(p.Offset, q.Offset) && slices.EqualFunc(p.Columns, q.Columns, near)
}
