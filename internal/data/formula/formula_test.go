package formula

import (
	"fmt"
	"strings"
	"testing"

	"github.com/bsmmcmc/bsmmcmc/internal/text"
)

// expand writes a formula's terms as "1 a a:b offset(c)".
func expand(source string) (string, error) {
	f, err := Parse(source)
	if err != nil {
		return "", err
	}
	terms, err := Expand(f.Right, []string{"p", "q r"})
	if err != nil {
		return "", err
	}
	var parts []string
	if terms.Intercept {
		parts = append(parts, "1")
	}
	for _, term := range terms.Terms {
		var labels []string
		for _, v := range term {
			labels = append(labels, terms.Variables[v].Label())
		}
		parts = append(parts, strings.Join(labels, ":"))
	}
	for _, e := range terms.Offsets {
		parts = append(parts, "offset("+e.String()+")")
	}
	return strings.Join(parts, " "), nil
}

var expansions = [][2]string{
	{"y ~ a*b*c", "1 a b c a:b a:c b:c a:b:c"},
	{"y ~ b:a + a + a", "1 a b:a"},
	{"y ~ (a + b + c)^2 - a:c", "1 a b c a:b b:c"},
	{"y ~ a/(b + c)", "1 a a:b a:c"},
	{"y ~ a + b %in% a", "1 a a:b"},
	{"y ~ -1 + a", "a"},
	{"y ~ 0 + a + 1", "1 a"},
	{"y ~ a - (1)", "a"},
	{"y ~ . - p + offset(log(n))", "1 q r offset(log(n))"},
	{"y ~ .^2", "1 p q r p:q r"},
	{"`my y` ~ `a+b` + größe + 年齢 + log(`a b`)", "1 a+b größe 年齢 log(`a b`)"},
	{"y ~ I(a**2)+I(-a^2/1e5*b)+C(f,ref='x\"')", `1 I(a^2) I(-a^2/1e+05 * b) C(f, ref = "x\"")`},
	{"y ~ a − 1 | z", "a"},
	{"~ z", "1 z"},
	{"z", "1 z"},
}

func TestExpand(t *testing.T) {
	for _, c := range expansions {
		if got, err := expand(c[0]); got != c[1] {
			t.Errorf("%s: got %q, %v; want %q", c[0], got, err, c[1])
		}
	}
}

func TestBar(t *testing.T) {
	f, err := Parse("I(a/b) ~ x + w | z + u")
	if err != nil {
		t.Fatal(err)
	}
	if got := fmt.Sprint(f.Response, "; ", f.Right, "; ", f.Bar); got != "I(a/b); x + w; z + u" {
		t.Error(got)
	}
}

var refusals = [][2]string{
	{"", "empty"},
	{"y ~", "missing after the last ~"},
	{"y ~ a +", "missing after the last +"},
	{"y ~ (a", "never closed"},
	{"y ~ `a", "never closed"},
	{"y ~ lean mass", "backquotes"},
	{"y ~ 2nd", "backquotes"},
	{"y ~ 'a'", "backquotes"},
	{"y = a", "y ~ x"},
	{"y ~ a ~ b", "character 7"},
	{"y ~ d$a", "without its data frame"},
	{"y ~ a * (1 | g)", "can only be added"},
	{"y ~ (1 | p | g)", "two bars"},
	{"y ~ (0 | g)", "has no effect"},
	{"y ~ a | b | c", "only one |"},
	{"y | weights(w) ~ a", "`Model.Weights`"},
	{"y ~ a^2", "I(a^2)"},
	{"y ~ a > 2", "I(a > 2)"},
	{"y ~ 2*a", "I()"},
	{"y ~ a:offset(b)", "only be added"},
	{"y ~ a - offset(b)", "offset(-z)"},
	{"y ~ a*b*c*d*e*f*g*h*i*j*k*l*m*n*o*p*q*r*s*t*u*v*w*x*z", "limit of 2000 terms"},
	{"y ~ " + strings.Repeat("(", 200) + "a", "limit of 100 levels"},
	{"y ~ \xff", "UTF-8"},
}

func TestRefusals(t *testing.T) {
	for _, c := range append(refusals, [2]string{strings.Repeat("a+", maxLength), "longer than the limit"}) {
		if _, err := expand(c[0]); err == nil || !strings.Contains(err.Error(), c[1]) {
			t.Errorf("%.60s: got %v, want %q", c[0], err, c[1])
		}
	}
}

// FuzzParse checks that errors are fit for a terminal, and that a formula
// written out means what it did.
func FuzzParse(f *testing.F) {
	for _, c := range append(expansions, refusals...) {
		f.Add(c[0])
	}
	f.Fuzz(func(t *testing.T, source string) {
		want, err := expand(source)
		if err != nil {
			if text.Clean(err.Error()) != err.Error() {
				t.Fatalf("unclean message %q", err)
			}
			return
		}
		parsed, _ := Parse(source)
		written := parsed.Right.String()
		if got, err := expand("~" + written); got != want && len(written) < maxLength {
			t.Fatalf("%q, written as %q, gives %q (%v) and not %q", source, written, got, err, want)
		}
	})
}
