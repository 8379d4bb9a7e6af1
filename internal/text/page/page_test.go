package page

import (
	"math"
	"strings"
	"testing"
)

func TestNumbers(t *testing.T) {
	for _, c := range [][2]string{
		{Number(0), "0"}, {Number(-0.0374123), "-0.03741"}, {Number(9.99996), "10.00"}, {Number(123456.7), "123457"},
		{Number(1234567), "1.235e+06"}, {Number(0.00001234), "1.234e-05"}, {Number(math.NaN()), "-"}, {Number(math.Inf(1)), "-"},
		{Fixed(-0.0001, 2), "0.00"}, {Fixed(1e300, 2), "1.000e+300"},
		{Within(0.5123456, 0.2), "0.5123"}, {Within(0.5123456, 0.0002), "0.51235"}, {Within(1000000123, 50), "1.000000123e+09"},
		{Within(0, 1), "0"}, {Within(2, 0), "2.000"}, {Within(2, math.NaN()), "2.000"},
	} {
		if c[0] != c[1] {
			t.Errorf("got %s, want %s", c[0], c[1])
		}
	}
}

func TestTableLinesUpAndIsClean(t *testing.T) {
	var out strings.Builder
	New(&out).Table([]string{"name", "value", "n"}, [][]string{{"日本", "-0.25", "7"}, {"a\x1b", "10.5", "1200"}, {"b", Missing, ""}})
	const want = `name   value     n
日本   -0.25     7
a\x1b  10.5   1200
b          -
`
	if got := out.String(); got != want {
		t.Errorf("got\n%s", got)
	}
}

func TestTableWithinCutsNoCell(t *testing.T) {
	header, rows := []string{"name", "a", "spare"}, [][]string{{"x", "1.5", "7"}, {"a_very_long_name", "10.5", "8"}}
	for width, want := range map[int]string{
		29: "name                 a  spare\nx                  1.5      7\na_very_long_name  10.5      8\n",
		22: "name                 a\nx                  1.5\na_very_long_name  10.5\n",
		21: "name     a\nx      1.5\na_very_long_name\n      10.5\n",
	} {
		var out strings.Builder
		if New(&out).TableWithin(width, header, rows, "spare"); out.String() != want {
			t.Errorf("within %d columns:\n%s", width, &out)
		}
	}
}

func TestEstimatesShareDecimalsAndHideNothing(t *testing.T) {
	got := Estimates([][]float64{{0.5, 0.1, 0.9}, {-0.0335, -0.04, -0.027}, {2e-9, 1e-9, 3e-9}, {math.NaN(), math.NaN(), math.NaN()}})
	for i, want := range []string{"0.5000 0.1000 0.9000", "-0.0335 -0.0400 -0.0270", "2.000e-09 1.000e-09 3.000e-09", "- - -"} {
		if row := strings.Join(got[i], " "); row != want {
			t.Errorf("got %s, want %s", row, want)
		}
	}
}
