package design

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/bsmmcmc/bsmmcmc/internal/data/table"
	"github.com/bsmmcmc/bsmmcmc/internal/testkit"
)

// file turns "x,y 1,0.5" into standard input with a line for each word.
func file(rows string) table.Options {
	return table.Options{Stdin: strings.NewReader(strings.ReplaceAll(rows, " ", "\n") + "\n")}
}

func mustLoad(t *testing.T, rows string, req Request) *Data {
	t.Helper()
	d, err := Load("-", file(rows), req)
	if err != nil {
		t.Fatal(err)
	}
	return d
}

var valuesOnly = cmpopts.IgnoreFields(Matrix{}, "Uses", "Lower")

func same(t *testing.T, what string, got, want any, opts ...cmp.Option) {
	t.Helper()
	if diff := cmp.Diff(want, got, append(opts, valuesOnly)...); diff != "" {
		t.Errorf("%s:\n%s", what, diff)
	}
}

func mentions(t *testing.T, got any, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(fmt.Sprint(got), part) {
			t.Errorf("got %v, want a mention of %q", got, part)
		}
	}
}

const small = "y,x,g,w 0.2,0,a,1 0.4,2,b,2 0.7,5,a,3"

func TestRefusals(t *testing.T) {
	var crowd strings.Builder
	crowd.WriteString("y,g,h")
	for i := range maxLevels + 1 {
		fmt.Fprintf(&crowd, " 0.%d1,n%d,h%d", i%9, i, i%50)
	}
	for _, c := range []struct {
		rows string
		req  Request
		want string
	}{
		{small, Request{Formula: "x"}, "needs a response"},
		{small, Request{Formula: "y ~ 0"}, "no terms"},
		{small, Request{Formula: "y ~ x + y"}, "also a term"},
		{small, Request{Formula: "y ~ . - xx"}, `no column "xx"`},
		{small, Request{Formula: "y ~ x", Phi: "~ (1 | g)"}, "only be in the model of the mean"},
		{small, Request{Formula: "y ~ x | g", Phi: "~ x"}, "keep one"},
		{small, Request{Formula: "y ~ x", Phi: "y ~ x"}, "`Model.Phi` \"y ~ x\": give only a right side"},
		{small, Request{Formula: "y ~ x", Zoi: "~ x"}, "`Model.Boundary` inflate"},
		{small, Request{Formula: "y ~ x", Boundary: "clip"}, "error, ordered, inflate or squeeze"},
		{small, Request{Formula: "y ~ x", Range: []float64{1, 0}}, "lower first"},
		{small, Request{Formula: "y ~ foo(x)"}, "no function foo()"},
		{small, Request{Formula: "y ~ log(x)"}, "log of zero (row 1)"},
		{small, Request{Formula: "y ~ sqrt(x - 3)"}, "negative number -3 (rows 1 and 2)"},
		{small, Request{Formula: "y ~ I(1/(1/x))"}, "divides by zero"},
		{small, Request{Formula: "y ~ I(x*1e200):I(w*1e200)"}, "too large"},
		{small, Request{Formula: "y ~ log(g)"}, `"g" must be numbers`},
		{small, Request{Formula: "y ~ poly(x, 3)"}, "more than 3 distinct values"},
		{small, Request{Formula: "y ~ poly(x, w)"}, "whole degree"},
		{small, Request{Formula: "y ~ scale(x*0)"}, "constant"},
		{small, Request{Formula: `y ~ C(g, ref="c")`}, `no level "c"`},
		{small, Request{Formula: `y ~ I(g == "A")`}, `no level "A"`},
		{small, Request{Formula: "y ~ C(g, helmert)"}, "sum or treatment"},
		{small, Request{Formula: "y ~ factor(x + 1e17)"}, "too long"},
		{small, Request{Formula: "g ~ x"}, "must be numbers"},
		{small, Request{Formula: "y ~ x", Weights: "I(w - 2)"}, "negative in row 1"},
		{small, Request{Formula: "y ~ x", Weights: "I(w * 0)"}, "sums to 0"},
		{small, Request{Formula: "y ~ x", ID: "name"}, `no column "name"`},
		{"y,lean_mass 0.1,1 0.2,2", Request{Formula: "y ~ lean_mas"}, "did you mean lean_mass?"},
		{"y,Ab,aB 0.1,1,1 0.2,2,2", Request{Formula: "y ~ ab"}, "spell it exactly"},
		{"y,x,x 0.1,1,1 0.2,2,2", Request{Formula: "y ~ x"}, "duplicate header"},
		{"y,x 0.1,1 0.2,1.2.3 0.3,3", Request{Formula: "y ~ x"}, `column "x" holds numbers, but "1.2.3" in row 2`},
		{"y,d 0.1,01/02/2024 0.2,02/02/2024", Request{Formula: "y ~ d"}, "`ReadOptions.Dates` dmy"},
		{"y,g 0.1,a 0.2,a NA,b", Request{Formula: "y ~ g"}, `only one level, "a"`},
		{"y,x 0.1,NA 0.2,", Request{Formula: "y ~ x"}, `2 in "x"`},
		{"y 0.5 0.5", Request{Formula: "y ~ 1"}, "constant"},
		{"y 45 0.5 80", Request{Formula: "y ~ 1"}, "`Model.Range` 0,100"},
		{"y 0.1 1.2 0.3", Request{Formula: "y ~ 1"}, "row 2 has 1.2"},
		{"y 45% 80%", Request{Formula: "y ~ 1", Range: []float64{0, 100}}, "leave out `Model.Range`"},
		{"y 1 0.5 0 1", Request{Formula: "y ~ 1"}, "1 zero (row 3) and 2 ones (rows 1 and 4)"},
		{"y 1 4 5", Request{Formula: "y ~ 1", Range: []float64{1, 7}}, "1 value at the bound 1 (row 1)"},
		{"y 1 0 1", Request{Formula: "y ~ 1", Boundary: BoundaryInflate}, "logistic regression"},
		{crowd.String(), Request{Formula: "y ~ g"}, "limit of 1000"},
		{crowd.String(), Request{Formula: "y ~ h:factor(h)"}, "2500 design columns"},
	} {
		_, err := Load("-", file(c.rows), c.req)
		mentions(t, err, c.want)
	}
}

func TestMissingRows(t *testing.T) {
	d := mustLoad(t, "y,x,g,unused,name 0.1,1,a,,007 0.2,NA,c,1,2 0.3,3,b,1, NA,,a,1,4", Request{Formula: "y ~ x + g", ID: "name"})
	same(t, "rows", d.Table.Rows, []int{1, 3})
	same(t, "columns", d.Table.Names(), []string{"y", "x", "g", "name"})
	same(t, "names", d.Mean.Names, []string{"x", "gb"})
	same(t, "id", d.ID().String(0), "007")
	mentions(t, d.Warnings, "dropped 2 of 4 rows", `1 in "y", 2 in "x"`, "rows 2 and 4")
}

func TestNames(t *testing.T) {
	d := mustLoad(t, `y,a,a1,Intercept,phi_a1,"b,[c]" 0.1,0,1,1,1,é 0.2,1,5,3,2,"x""y"`,
		Request{Formula: "y ~ factor(a) + a1 + Intercept + phi_a1 + `b,[c]`", Phi: "~ a1"})
	same(t, "names", d.Mean.Names, []string{"a1", "a1.1", "Intercept.1", "phi_a1.1", `b,[c]x"y`})

	d = mustLoad(t, ",Y,X,Z,w,id 1,0.1,1,2,1,a 2,0.2,2,1,1,b", Request{Formula: "y ~ . - x", Weights: "W", ID: "id"})
	same(t, "dot", d.Mean.Names, []string{"Z"})
	mentions(t, d.Notes, `took "y" to be the column "Y"`)

	d = mustLoad(t, "y,g 0.1,caf\u00e9 0.2,Cafe\u0301 0.3,tea", Request{Formula: "y ~ g"})
	same(t, "lookalikes stay apart", len(d.Mean.Names), 2)
	mentions(t, d.Warnings, "differ only in case")

	d = mustLoad(t, "y,n 0.1,1 0.2,3+ 0.3,2", Request{Formula: `y ~ C(n, ref=2)`})
	same(t, "categories on request", d.Mean.Names, []string{"n1", "n3+"})
}

func TestLowerOrderTerms(t *testing.T) {
	const rows = "y,x,z,g 0.1,1,5,a 0.2,2,3,b 0.3,4,4,a 0.4,7,1,b"
	for formula, want := range map[string][][]int{
		"y ~ x + z + g":                  {nil, nil, nil},
		"y ~ x * g + z":                  {nil, nil, nil, {0, 1}},
		"y ~ x + z + I(x^2) + I(x * z)":  {nil, nil, {0}, {0, 1, 2}},
		"y ~ poly(x, 2) * g":             {nil, nil, nil, {0, 1, 2}, {0, 1, 2}},
		"y ~ poly(x, 2, raw = TRUE) * g": {nil, {0}, nil, {0, 1, 2}, {0, 1, 2, 3}},
	} {
		same(t, formula, mustLoad(t, rows, Request{Formula: formula}).Mean.Lower, want)
	}
}

func TestSubmodels(t *testing.T) {
	d := mustLoad(t, small, Request{Formula: "y ~ x | g + offset(w)", Theta: "~ 1", Zoi: "x", Coi: "coi ~ 0 + g", Boundary: BoundaryInflate})
	same(t, "matrices", d.Matrices, Matrices{
		Mean: &Matrix{Intercept: true, Names: []string{"x"}, Columns: [][]float64{{0, 2, 5}}},
		Phi:  &Matrix{Intercept: true, Names: []string{"gb"}, Columns: [][]float64{{0, 1, 0}}, Offset: []float64{-1, -2, -3}},
		Zoi:  &Matrix{Intercept: true, Names: []string{"x"}, Columns: [][]float64{{0, 2, 5}}},
		Coi:  &Matrix{Names: []string{"ga", "gb"}, Columns: [][]float64{{1, 0, 1}, {0, 1, 0}}},
	})
	mentions(t, d.Notes, "opposite sign to betareg")
	same(t, "variables", d.Recipe.Variables(), []Variable{
		{Name: "x", Type: TypeNumber, In: []string{"mean", "zoi"}},
		{Name: "g", Type: TypeText, Levels: []string{"a", "b"}, In: []string{"phi", "coi"}},
		{Name: "w", Type: TypeNumber, In: []string{"phi"}, OffsetOnly: true},
	})
}

func TestResponse(t *testing.T) {
	d := mustLoad(t, "y 1e-300 0.9999999999999999", Request{Formula: "y ~ 1"})
	same(t, "near the bounds", d.Y, []float64{1e-300, 0.9999999999999999})

	req := Request{Formula: "y ~ 1", Range: []float64{1, 5}, Boundary: BoundaryInflate}
	d = mustLoad(t, "y 1 2 4 5", req)
	same(t, "inflated", append(d.Y, float64(d.Zeros), float64(d.Ones), d.Recipe.Unscale(0.25)), []float64{0, 0.25, 0.75, 1, 1, 1, 2})

	req.Boundary = BoundarySqueeze
	d = mustLoad(t, "y 1 2 4 5", req)
	same(t, "squeezed", d.Y, []float64{0.125, 0.3125, 0.6875, 0.875})
	mentions(t, d.Warnings, "bias slopes")

	_, err := Load(testkit.Data(t, "loss_aversion.csv"), table.Options{}, Request{Formula: "invest ~ age"})
	mentions(t, err, "8 zeros", "30 ones", "`Model.Boundary` inflate", "`Model.Boundary` squeeze")
}

func TestWeightsEqualRepeatedRows(t *testing.T) {
	req := Request{Formula: "y ~ scale(x) + poly(x, 2) + I(x - mean(x)) + g", Boundary: BoundarySqueeze}
	repeated := mustLoad(t, "y,x,g 0,1,a 0.4,2,b 0.7,5,a 0.9,6,b 0.4,2,b 0.7,5,a 0.7,5,a", req)
	req.Weights = "I(w + 1)"
	weighted := mustLoad(t, "y,x,g,w 0,1,a,0 0.4,2,b,1 0.7,5,a,2 7,99,c,-1 0.9,6,b,0", req)
	for j, column := range repeated.Mean.Columns {
		repeated.Mean.Columns[j] = column[:4]
	}
	same(t, "design", weighted.Mean, repeated.Mean, near)
	same(t, "response", weighted.Y, repeated.Y[:4])
	same(t, "weights", weighted.Weights, []float64{1, 2, 3, 1})
	mentions(t, weighted.Notes, "weight of zero: row 4")
}

func TestScaleDoesNotMatter(t *testing.T) {
	design := func(shift, unit float64) *Matrix {
		x, y := make([]float64, 30), make([]float64, 30)
		for i := range x {
			x[i], y[i] = shift+unit*float64(i*i), 0.5+0.4*math.Sin(float64(i))
		}
		d, err := Build(table.New(table.Numbers("x", x), table.Numbers("y", y)), Request{Formula: "y ~ scale(x) + poly(x, 4)"})
		if err != nil {
			t.Fatal(err)
		}
		return d.Mean
	}
	// At 1e9 the mean is itself rounded by 1e-7, against a spread of 260.
	within := cmp.Comparer(func(a, b float64) bool { return math.Abs(a-b) < 1e-9 })
	for _, c := range [][2]float64{{1e9, 1}, {0, 1e-12}, {0, 1e-200}, {0, 1e200}} {
		same(t, fmt.Sprint(c), design(c[0], c[1]), design(0, 1), within)
	}
}
