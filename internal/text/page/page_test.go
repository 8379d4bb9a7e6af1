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
