package design

import (
	"strings"

	"github.com/bsmmcmc/bsmmcmc/internal/data/table"
	"github.com/bsmmcmc/bsmmcmc/internal/text"
)

// Codes returns each row's place among the levels of a factor, or −1 if it has none.
func (v Variable) Codes(t *table.Table) []int {
	places := make(map[string]int, len(v.Levels))
	for k, level := range v.Levels {
		places[level] = k + 1
	}
	c := categories(t.Column(v.Name))
	codes := make([]int, c.Len())
	for i := range codes {
		codes[i] = places[c.String(i)] - 1
	}
	return codes
}

// Cells lists the rows of each combination of some factors' levels. The combinations
// are numbered with the first factor varying slowest.
func (d *Data) Cells(factors []Variable) map[int][]int {
	cell := make([]int, len(d.Y))
	for _, v := range factors {
		for i, code := range v.Codes(d.Table) {
			cell[i] = cell[i]*len(v.Levels) + code
		}
	}
	rows := map[int][]int{}
	for i, c := range cell {
		rows[c] = append(rows[c], i)
	}
	return rows
}

// DescribeCell words one of those combinations, as in `soil = "sand" and water = "wet"`.
func DescribeCell(factors []Variable, cell int) string {
	parts := make([]string, len(factors))
	for k := len(factors) - 1; k >= 0; k-- {
		levels := factors[k].Levels
		parts[k], cell = text.Short(factors[k].Name)+" = "+text.Quote(levels[cell%len(levels)]), cell/len(levels)
	}
	return strings.Join(parts, " and ")
}
