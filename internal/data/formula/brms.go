package formula

import (
	"errors"
	"slices"
	"strings"
)

// parts names the option for each formula that brms can give beside the main one.
var parts = map[string]string{
	"phi": "`Model.Phi`", "theta": "`Model.Theta`", "zoi": "`Model.Zoi`", "zi": "`Model.Zoi`", "coi": "`Model.Coi`",
}

// wrapped returns an error that spells a formula our way, if it is inside a call of R,
// such as bf(y ~ x, phi ~ z) or bf(y ~ x) + lf(phi ~ z).
func (p *parser) wrapped() error {
	first := p.tokens[0].leaf
	if first == nil || first.Kind != Name || p.tokens[1].op != "(" || !slices.Contains([]string{"bf", "brmsformula", "formula", "as.formula", "Formula"}, first.Text) {
		return nil
	}
	var words []string
	var inflated, precision, unknown bool
	for i, argument := range p.outerArguments() {
		left, right, isFormula := strings.Cut(argument, "~")
		left = strings.TrimSpace(left)
		switch option := parts[left]; {
		case i == 0 && isFormula:
			words = append(words, "'"+strings.Trim(argument, `"`)+"'")
		case isFormula && option != "":
			words = append(words, option+" '~ "+strings.TrimSpace(right)+"'")
			inflated, precision = inflated || strings.HasSuffix(left, "i") && left != "phi", precision || left == "phi"
		default:
			unknown = true
		}
	}
	if inflated {
		words = append(words, "`Model.Boundary` inflate")
	}
	if unknown || words == nil {
		return errors.New("leave out " + first.Text + "(): give one formula, as in 'y ~ x', and any others with `Model.Phi`, `Model.Zoi` and `Model.Coi`")
	}
	advice := "leave out " + first.Text + "(), and write " + strings.Join(words, " ")
	if precision {
		advice += ". Here phi is 1/precision, so its coefficients change sign"
	}
	return errors.New(advice)
}

// outerArguments returns the text of each argument of the outermost calls.
func (p *parser) outerArguments() (arguments []string) {
	depth, start := 0, 0
	for _, t := range p.tokens {
		if depth == 1 && (t.op == "," || t.op == ")") {
			arguments = append(arguments, strings.TrimSpace(p.source[start:t.start]))
			start = t.end
		}
		switch t.op {
		case "(":
			if depth++; depth == 1 {
				start = t.end
			}
		case ")":
			depth--
		}
	}
	return arguments
}
