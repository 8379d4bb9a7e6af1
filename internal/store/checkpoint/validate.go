package checkpoint

import (
	"errors"
	"slices"
)

// validate checks that the parts of a chain fit one another, so that the sampler
// can use them without looking.
func (c *Chain) validate() error {
	w, dim := c.Warmup, len(c.Position)
	switch {
	case dim == 0 || min(c.Sweeps, c.Draws, c.Moves, w.Sweeps, w.Begin) < 0:
		return errors.New("it has no position")
	case w.Thin < 1 || !slices.Contains([]string{InitialBuffer, Adaptation, TerminalBuffer, Finished}, w.Phase):
		return errors.New("it does not say how far warm-up has come")
	case w.Phase == Adaptation && (w.Stride < 1 || len(w.Window) != dim ||
		slices.ContainsFunc(w.Window, func(x Floats) bool { return len(x) != len(w.Window[0]) })):
		return errors.New("its adaptation window is incomplete")
	case slices.ContainsFunc(c.Blocks, func(b Block) bool { return !b.valid(dim) }):
		return errors.New("a block's proposal is incomplete")
	}
	return nil
}

func (b Block) valid(parameters int) bool {
	dim := len(b.Indexes)
	if b.Part < 0 || dim == 0 || slices.Min(b.Indexes) < 0 || slices.Max(b.Indexes) >= parameters ||
		b.Scales < 0 || b.Scales > dim || len(b.Reference) != dim || len(b.Layers) > dim {
		return false
	}
	for k, l := range b.Layers {
		if later := dim - k - 1; len(l.LogScaleSlope) != later || len(l.Slope) != later || len(l.Curvature) != later {
			return false
		}
	}
	return b.Laplace.valid(dim) && (b.Correction.valid(dim) || b.Correction.valid(0))
}

func (a Affine) valid(dim int) bool {
	for i, row := range a.Lower {
		if len(row) != i+1 {
			return false
		}
	}
	return len(a.Shift) == dim && len(a.Lower) == dim
}
