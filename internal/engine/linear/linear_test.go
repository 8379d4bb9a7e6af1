package linear

import (
	"slices"
	"testing"
)

func TestRowsAndDrawsGiveTheSameSums(t *testing.T) {
	x, offset := [][]float64{{1, 2, 3}, {0, -1, 0.5}}, []float64{10, 20, 30}
	for _, c := range []struct {
		design       Design
		coefficients []float64
		want         []float64
	}{
		{Design{Intercept: true}, []float64{7}, []float64{7, 7, 7}},
		{Design{Offset: offset}, nil, offset},
		{Design{Columns: x}, []float64{2, 4}, []float64{2, 0, 8}},
		{Design{Intercept: true, Columns: x, Offset: offset}, []float64{7, 2, 4}, []float64{19, 27, 45}},
	} {
		eta := make([]float64, 2)
		if c.design.OverRows(eta, c.coefficients, 1); !slices.Equal(eta, c.want[1:]) {
			t.Errorf("%+v: the last two rows are %v, want %v", c.design, eta, c.want[1:])
		}
		var draws [][]float64
		for _, value := range c.coefficients {
			draws = append(draws, []float64{-1, value})
		}
		for row, want := range c.want {
			if c.design.OverDraws(eta, draws, row, make([]float64, 2)); eta[1] != want {
				t.Errorf("%+v: row %d is %v in the second draw, want %v", c.design, row, eta[1], want)
			}
		}
	}
}
