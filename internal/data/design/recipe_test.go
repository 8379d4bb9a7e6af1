package design

import (
	"bytes"
	"encoding/json"
	"os"
	"path/filepath"
	"testing"

	"github.com/bsmmcmc/bsmmcmc/internal/data/table"
	"github.com/bsmmcmc/bsmmcmc/internal/text"
)

func throughJSON(t *testing.T, r *Recipe) *Recipe {
	t.Helper()
	data, err := json.Marshal(r)
	if err != nil {
		t.Fatal(err)
	}
	out := &Recipe{}
	if err := json.Unmarshal(data, out); err != nil {
		t.Fatal(err)
	}
	return out
}

func throughParquet(t *testing.T, stored *table.Table) *table.Table {
	t.Helper()
	var b bytes.Buffer
	if err := stored.WriteParquet(&b); err != nil {
		t.Fatal(err)
	}
	path := filepath.Join(t.TempDir(), "data.parquet")
	if err := os.WriteFile(path, b.Bytes(), 0o600); err != nil {
		t.Fatal(err)
	}
	out, err := table.ReadParquet(path)
	if err != nil {
		t.Fatal(err)
	}
	return out
}

func checkRestore(t *testing.T, d *Data, stored *table.Table) *Recipe {
	t.Helper()
	r := throughJSON(t, d.Recipe)
	got, err := r.Restore(stored)
	if err != nil {
		t.Fatalf("%s: %v", r.Request.Formula, err)
	}
	same(t, r.Request.Formula, []any{got.Matrices, got.Y, got.Weights, got.Table.Rows, got.Table.Names()},
		[]any{d.Matrices, d.Y, d.Weights, d.Table.Rows, d.Table.Names()})
	return r
}

// One row alone has no levels, spread or polynomial of its own, so it gets its
// fitted design back only if they all come from the recipe.
func checkOneRow(t *testing.T, d *Data, r *Recipe) {
	t.Helper()
	last := d.Table.Len() - 1
	one, err := r.Apply(d.Table.Take([]int{last}))
	if err != nil {
		t.Fatalf("%s: %v", r.Request.Formula, err)
	}
	for j, column := range d.Mean.Columns {
		if one.Mean.Columns[j][0] != column[last] {
			t.Errorf("%s: %s is %v, want %v", r.Request.Formula, d.Mean.Names[j], one.Mean.Columns[j][0], column[last])
		}
	}
}

func TestRecipeRepeatsItself(t *testing.T) {
	for _, c := range oracle(t) {
		d, err := Load(simulated, table.Options{}, Request{Formula: c.Formula, Phi: "~ scale(z)", Weights: "I(x > 2)", Boundary: BoundarySqueeze})
		if err != nil {
			t.Fatal(err)
		}
		checkOneRow(t, d, checkRestore(t, d, throughParquet(t, d.Stored())))
	}
}

func TestStoredWithColumnNamedRow(t *testing.T) {
	d := mustLoad(t, "y,row,row_1,n,name NA,1,1,1,a 0.2,7,1,2+, 0.4,8,3,1,c", Request{Formula: "y ~ row + row_1 + factor(n)", ID: "name"})
	stored := throughParquet(t, d.Stored())
	same(t, "names", stored.Names(), []string{"row", "y", "row_2", "row_1", "n", "name"})
	same(t, "row", stored.Column("row").Num, []float64{2, 3})
	r := checkRestore(t, d, stored)
	stored.Columns = stored.Columns[:3]
	_, err := r.Restore(stored)
	mentions(t, err, "do not match")
}

func TestNewRows(t *testing.T) {
	r := mustLoad(t, "y,x,g,k,b,id 0.2,1,01,1,TRUE,p 0.4,2,F,2,FALSE,q 0.5,3,M,2,TRUE,r 0.6,2,M,2,TRUE,s",
		Request{Formula: "y ~ scale(x, 2, 2) + g + factor(k) + b + offset(x)", ID: "id"}).Recipe
	got, err := r.LoadNew("-", file("b,k,G,x 0,2.0,01,4 1,1,01,NA ,,, 1,1,01,0"))
	if err != nil {
		t.Fatal(err)
	}
	same(t, "missing", got.Missing, []bool{false, true, true, false})
	same(t, "columns", got.Mean.Columns, [][]float64{{1, 0, 0, -1}, {0, 0, 0, 0}, {0, 0, 0, 0}, {1, 0, 0, 0}, {0, 0, 0, 1}})
	same(t, "offset", got.Mean.Offset, []float64{4, 0, 0, 0})
	mentions(t, got.Warnings, "rows 2 and 3")

	if got, err = r.LoadNew("-", file("b,k,g,x,id 1,1,,1,z")); err != nil || !got.Missing[0] || got.Table.Column("id") == nil {
		t.Errorf("no complete row: got %v, %v", got, err)
	}
	for rows, want := range map[string]string{
		"b,k,g,x 1,1,F,1 1,1,X,1": `column "g" has the level "X" in row 2`,
		"b,k,g,x 1,3,F,1":         `column "k" has the level "3"`,
		"b,k,g,x 1,many,F,1":      `column "k" has the level "many"`,
		"b,k,g,x 2,1,F,1":         `"b" held TRUE and FALSE`,
		"b,k,g,x 1,1,F,big":       `"x" held numbers`,
		"b,k,g 1,1,F":             `no column "x"`,
	} {
		_, err := r.LoadNew("-", file(rows))
		mentions(t, err, want)
	}
}

func TestCounterfactuals(t *testing.T) {
	d := mustLoad(t, small, Request{Formula: "y ~ x:g + factor(w)"})
	changed, err := Shift(d.Table, "x", 1)
	for name, level := range map[string]string{"g": "b", "w": "3"} {
		if err == nil {
			changed, err = SetLevel(changed, name, level)
		}
	}
	if err != nil {
		t.Fatal(err)
	}
	got, err := d.Recipe.Apply(changed)
	if err != nil {
		t.Fatal(err)
	}
	same(t, "columns", got.Mean.Columns, [][]float64{{0, 0, 0}, {1, 1, 1}, {0, 0, 0}, {1, 3, 6}})
	same(t, "the original", d.Table.Column("x").Num, []float64{0, 2, 5})
}

// FuzzBuild evaluates any formula: it is refused cleanly, or gives a design
// that the recipe repeats.
func FuzzBuild(f *testing.F) {
	for _, c := range oracle(f) {
		f.Add(c.Formula, "")
	}
	f.Add("I(y/2) ~ C(f, ref='top') | z", "I(k - 1)")
	data, err := table.Read(simulated, table.Options{}, nil)
	if err != nil {
		f.Fatal(err)
	}
	f.Fuzz(func(t *testing.T, source, weights string) {
		d, err := Build(data, Request{Formula: source, Weights: weights})
		if err != nil {
			if text.Clean(err.Error()) != err.Error() {
				t.Fatalf("unclean message %q", err)
			}
			return
		}
		checkOneRow(t, d, checkRestore(t, d, d.Stored()))
	})
}
