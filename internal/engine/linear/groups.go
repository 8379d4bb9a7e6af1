package linear

import "github.com/bsmmcmc/bsmmcmc/internal/numeric/vec"

// Term is the data of a group term, which adds Σ zₖ·r[level, k] to η.
type Term struct {
	// Level holds each row's level. A row with a negative one gets no effect.
	Level []int32
	// Columns holds each zₖ, or nil for an intercept.
	Columns [][]float64
	// From is the place of its first effect. The rest follow, level by level.
	From int
}

// Place returns that of a row's kth effect.
func (t *Term) Place(row, k int) int { return t.From + int(t.Level[row])*len(t.Columns) + k }

// At returns zₖ in a row.
func (t *Term) At(row, k int) float64 {
	if t.Columns[k] == nil {
		return 1
	}
	return t.Columns[k][row]
}

// AddOverRows adds the term for one set of effects, in the rows that start at from.
// Every row must have a level.
func (t *Term) AddOverRows(eta, effects []float64, from int) {
	levels, width := t.Level[from:][:len(eta)], len(t.Columns)
	for k, column := range t.Columns {
		own := effects[t.From+k:]
		if column == nil {
			for i, level := range levels {
				eta[i] += own[int(level)*width]
			}
			continue
		}
		column = column[from:][:len(eta)]
		for i, level := range levels {
			eta[i] += own[int(level)*width] * column[i]
		}
	}
}

// AddInDraw is AddOverRows for effects that each have a column of draws.
func (t *Term) AddInDraw(eta []float64, draws [][]float64, draw, from int) {
	for i := range eta {
		for k := 0; k < len(t.Columns) && t.Level[from+i] >= 0; k++ {
			eta[i] += draws[t.Place(from+i, k)][draw] * t.At(from+i, k)
		}
	}
}

// AddOverDraws adds the term for one row, in every draw.
func (t *Term) AddOverDraws(eta []float64, draws [][]float64, row int) {
	for k := 0; k < len(t.Columns) && t.Level[row] >= 0; k++ {
		vec.AddScaled(eta, t.At(row, k), draws[t.Place(row, k)])
	}
}

// AddSums is the transpose of AddOverRows: it adds each row's x·zₖ to its effect's sum.
func (t *Term) AddSums(sums, x []float64) {
	levels, width := t.Level[:len(x)], len(t.Columns)
	for k, column := range t.Columns {
		own := sums[t.From+k:]
		for i, level := range levels {
			if column == nil {
				own[int(level)*width] += x[i]
			} else {
				own[int(level)*width] += x[i] * column[i]
			}
		}
	}
}
