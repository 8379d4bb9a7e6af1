package design

import (
	"testing"

	"github.com/bsmmcmc/bsmmcmc/internal/data/table"
)

func TestDatesAreDaysUnlessTheyAreOnlyLabels(t *testing.T) {
	const rows = "y,d 0.1,2024-02-13 0.2,2024-02-14 0.3,2024-02-13 0.4,2024-02-14"
	same(t, "a term", mustLoad(t, rows, Request{Formula: "y ~ d"}).Table.Column("d").Num, []float64{19766, 19767, 19766, 19767})
	for _, formula := range []string{"y ~ factor(d)", "y ~ (1 | d)"} {
		same(t, formula, mustLoad(t, rows, Request{Formula: formula}).Table.Column("d").Levels, []string{"2024-02-13", "2024-02-14"})
	}
	same(t, "both", mustLoad(t, rows, Request{Formula: "y ~ d + (1 | d)"}).Table.Column("d").Kind, table.Number)
}

func TestAFactorKeepsTheOrderThatItsFileGives(t *testing.T) {
	dose := &table.Column{Name: "dose", Kind: table.Text, Factor: true, Levels: []string{"low", "unused", "mid", "high"}, Codes: []int32{3, 0, 2, 0}}
	d, err := Build(table.New(table.Numbers("y", []float64{0.1, 0.2, 0.3, 0.4}), dose), Request{Formula: "y ~ dose"})
	if err != nil {
		t.Fatal(err)
	}
	same(t, "levels", d.Recipe.Levels["dose"], []string{"low", "mid", "high"})
}
