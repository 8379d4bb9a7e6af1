package text

import "testing"

func TestMessages(t *testing.T) {
	for _, c := range [][2]string{
		{Clean("a\x1b[31m\n\u009b\u202e\xff"), `a\x1b[31m\n\u009b\u202e\xff`},
		{Clean(`Zoë "東京" \ �`), `Zoë "東京" \ �`},
		{Fold(" Ｃafe\u0301 \u200b AU\tlait"), "café au lait"},
		{Plural(1, "row") + Plural(0, "row"), "1 row0 rows"},
		{Rows([]int{3}), "row 3"},
		{Rows([]int{3, 7}), "rows 3 and 7"},
		{Rows([]int{1, 2, 3, 4, 5, 6, 7}), "rows 1, 2, 3, 4, 5 and 2 more"},
		{List([]string{"a", "b\a", "c"}), `"a", "b\a" and "c"`},
	} {
		if c[0] != c[1] {
			t.Errorf("got %q, want %q", c[0], c[1])
		}
	}
}

func TestWidth(t *testing.T) {
	for s, want := range map[string]int{"": 0, "φ₁": 2, "e\u0301": 1, "東京a": 5, "✅": 2} {
		if got := Width(s); got != want {
			t.Errorf("%q: got %d, want %d", s, got, want)
		}
	}
}

func TestSuggest(t *testing.T) {
	columns := []string{"x", "height", "weight", "Lean Mass"}
	for name, want := range map[string]string{"hieght": "height", "weigth": "weight", "lean_mas": "Lean Mass", "lean": "Lean Mass", "z": "", "age": ""} {
		if got := Suggest(name, columns); got != want {
			t.Errorf("%q: got %q, want %q", name, got, want)
		}
	}
}

func TestCommandQuotesForAShell(t *testing.T) {
	if got, want := Command("bsmmcmc", "y ~ x", "it's", "", "a/b-1.csv"), `bsmmcmc 'y ~ x' 'it'\''s' '' a/b-1.csv`; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}
