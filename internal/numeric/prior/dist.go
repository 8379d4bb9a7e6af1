// Package prior holds the laws that a user may put on a parameter, and their
// densities on the unconstrained scales on which parameters are sampled.
package prior

import (
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"
)

type kind int

const (
	normal kind = iota
	studentT
	logNormal
	gamma
	exponential
	beta
)

// form is how a law is written.
type form struct {
	name      string
	arguments []string
	signed    int // the one argument that need not be positive, or -1
	example   string
}

var forms = [...]form{
	normal:      {"normal", []string{"mean", "sd"}, 0, "0, 2.5"},
	studentT:    {"student_t", []string{"df", "location", "scale"}, 1, "3, 0, 2.5"},
	logNormal:   {"lognormal", []string{"meanlog", "sdlog"}, 0, "0, 1.5"},
	gamma:       {"gamma", []string{"shape", "rate"}, -1, "2, 0.5"},
	exponential: {"exponential", []string{"rate"}, -1, "1"},
	beta:        {"beta", []string{"a", "b"}, -1, "4, 1"},
}

func (f form) signature() string { return f.name + "(" + strings.Join(f.arguments, ", ") + ")" }

func (f form) advice() string {
	return fmt.Sprintf("write %s, such as %s(%s)", f.signature(), f.name, f.example)
}

// Dist is a law with its arguments. Values can be compared with ==.
type Dist struct {
	kind kind
	arg  [3]float64
}

// Normal returns the normal law with the given mean and standard deviation.
func Normal(mean, sd float64) Dist { return Dist{normal, [3]float64{mean, sd}} }

// StudentT returns Student's t law, shifted and scaled.
func StudentT(df, location, scale float64) Dist {
	return Dist{studentT, [3]float64{df, location, scale}}
}

// Beta returns the beta law with shapes a and b.
func Beta(a, b float64) Dist { return Dist{beta, [3]float64{a, b}} }

// String returns text that Parse turns back into exactly d.
func (d Dist) String() string {
	f := forms[d.kind]
	numbers := make([]string, len(f.arguments))
	for i := range numbers {
		numbers[i] = strconv.FormatFloat(d.arg[i], 'g', -1, 64)
	}
	return f.name + "(" + strings.Join(numbers, ", ") + ")"
}

// Parse reads a law such as "normal(0, 2.5)". Case and spaces do not matter,
// nor do hyphens and underscores in the name.
func Parse(text string) (Dist, error) {
	text = strings.TrimSpace(text)
	name, rest, _ := strings.Cut(text, "(")
	k, err := kindNamed(name)
	if err != nil {
		return Dist{}, err
	}
	f := forms[k]
	inside, closed := strings.CutSuffix(rest, ")")
	if !closed {
		return Dist{}, fmt.Errorf("%q must end with its arguments in brackets: %s", text, f.advice())
	}
	fields := strings.Split(inside, ",")
	if len(fields) != len(f.arguments) || strings.TrimSpace(inside) == "" {
		return Dist{}, fmt.Errorf("%q has the wrong number of arguments: %s", text, f.advice())
	}
	d := Dist{kind: k}
	for i, field := range fields {
		field = strings.TrimSpace(field)
		if key, value, named := strings.Cut(field, "="); named && strings.EqualFold(strings.TrimSpace(key), f.arguments[i]) {
			field = strings.TrimSpace(value)
		}
		// Text copied from a paper has the typographic minus.
		if d.arg[i], err = strconv.ParseFloat(strings.ReplaceAll(field, "−", "-"), 64); err != nil {
			return Dist{}, fmt.Errorf("in %q, %s must be a finite number, not %q: %s", text, f.arguments[i], field, f.advice())
		}
	}
	if err := d.check(); err != nil {
		return Dist{}, err
	}
	return d, nil
}

func kindNamed(name string) (kind, error) {
	letters := strings.Map(func(r rune) rune {
		if strings.ContainsRune(" \t-_.'", r) {
			return -1
		}
		return r
	}, strings.ToLower(name))
	switch letters {
	case "normal", "norm", "gaussian":
		return normal, nil
	case "studentt", "studentst", "student", "t":
		return studentT, nil
	case "lognormal", "lognorm", "lnorm":
		return logNormal, nil
	case "gamma":
		return gamma, nil
	case "exponential", "exp":
		return exponential, nil
	case "beta":
		return beta, nil
	}
	var all []string
	for _, f := range forms {
		all = append(all, f.signature())
	}
	choices := "choose from " + strings.Join(all, ", ")
	switch letters {
	case "":
		return 0, errors.New("no distribution is named: " + choices)
	case "cauchy":
		return 0, errors.New("for cauchy(location, scale), write student_t(1, location, scale)")
	case "uniform":
		return 0, errors.New("there is no uniform prior: write beta(1, 1) for a probability, or else a wide normal(mean, sd)")
	}
	return 0, fmt.Errorf("unknown distribution %q: %s", strings.TrimSpace(name), choices)
}

func (d Dist) check() error {
	f := forms[d.kind]
	for i, name := range f.arguments {
		switch v := d.arg[i]; {
		case math.IsNaN(v) || math.IsInf(v, 0):
			return fmt.Errorf("in %v, %s must be a finite number: %s", d, name, f.advice())
		case i != f.signed && v <= 0:
			return fmt.Errorf("in %v, %s must be positive: %s", d, name, f.advice())
		}
	}
	return nil
}

// support returns the ends of the interval on which d has its mass.
func (d Dist) support() (lo, hi float64) {
	switch d.kind {
	case normal, studentT:
		return math.Inf(-1), math.Inf(1)
	case beta:
		return 0, 1
	}
	return 0, math.Inf(1)
}
