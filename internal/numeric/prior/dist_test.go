package prior

import (
	"strings"
	"testing"
)

func TestParse(t *testing.T) {
	for text, want := range map[string]string{
		"normal(0,2.5)":                   "normal(0, 2.5)",
		"  Normal ( −2 , 1e-3 ) ":         "normal(-2, 0.001)",
		"normal(mean = 1, SD=2)":          "normal(1, 2)",
		"Student-t(3, 0, 2.5)":            "student_t(3, 0, 2.5)",
		"student t(3,-1,2)":               "student_t(3, -1, 2)",
		"log-normal(0, 1.5)":              "lognormal(0, 1.5)",
		"LOG_NORMAL(-1, .5)":              "lognormal(-1, 0.5)",
		"gamma(2, 0.5)":                   "gamma(2, 0.5)",
		"exp(1)":                          "exponential(1)",
		"beta(4, 0.30000000000000004441)": "beta(4, 0.30000000000000004)",
	} {
		d, err := Parse(text)
		if err != nil || d.String() != want {
			t.Errorf("Parse(%q) = %v, %v; want %s", text, d, err, want)
		}
		if again, err := Parse(d.String()); err != nil || again != d {
			t.Errorf("%v reads back as %v, %v", d, again, err)
		}
	}
	if d, _ := Parse("t(3, 0, 2.5)"); d != StudentT(3, 0, 2.5) {
		t.Errorf("Parse and StudentT disagree: %v", d)
	}
}

func TestParseErrorsShowTheRightForm(t *testing.T) {
	for text, want := range map[string]string{
		"":                       "choose from normal(mean, sd), student_t(df, location, scale)",
		"weibull(1, 2)":          `unknown distribution "weibull"`,
		"cauchy(0, 1)":           "student_t(1, location, scale)",
		"uniform(0, 1)":          "beta(1, 1)",
		"normal":                 "in brackets: write normal(mean, sd), such as normal(0, 2.5)",
		"normal(0, 1) x":         "in brackets",
		"exponential()":          "wrong number of arguments: write exponential(rate)",
		"student_t(0, 2.5)":      "wrong number of arguments: write student_t(df, location, scale)",
		"normal(0, one)":         `sd must be a finite number, not "one"`,
		"normal(nan, 1)":         "mean must be a finite number",
		"normal(0, -1)":          "sd must be positive",
		"gamma(2, scale=3)":      "write gamma(shape, rate)",
		"normal(sd=1, mean=0.5)": "write normal(mean, sd)",
	} {
		if _, err := Parse(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("Parse(%q): error %v, want %q", text, err, want)
		}
	}
}
