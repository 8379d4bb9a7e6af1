package design

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/bsmmcmc/bsmmcmc/internal/data/formula"
	"github.com/bsmmcmc/bsmmcmc/internal/text"
)

// plan is a parsed request.
type plan struct {
	request  Request
	response *formula.Expr
	// outcomes holds the response or, if that is interval(), its two ends.
	outcomes []*formula.Expr
	weights  *formula.Expr
	bar      bool
	rights   [len(partNames)]*formula.Expr
	terms    [len(partNames)]*formula.Terms // set by expand
}

func parse(req Request) (*plan, error) {
	if err := req.CheckScale(); err != nil {
		return nil, err
	}
	if (req.Zoi != "" || req.Coi != "") && req.Boundary != BoundaryInflate {
		return nil, errors.New("`Model.Zoi` and `Model.Coi` model the exact zeros and ones, so they need `Model.Boundary` inflate")
	}
	p := &plan{request: req}
	f, err := formula.Parse(req.Formula)
	if err == nil && f.Response == nil {
		err = errors.New("it needs a response and a ~, as in 'y ~ x', in single quotes for the shell")
	}
	if err == nil {
		err = p.setOutcomes(f.Response)
	}
	if err != nil {
		return nil, p.blame(0, err)
	}
	p.response, p.rights[0], p.rights[1], p.bar = f.Response, f.Right, f.Bar, f.Bar != nil
	if p.bar && req.Phi != "" {
		return nil, errors.New("the formula's | and `Model.Phi` both give a model for phi; keep one")
	}
	for k, source := range p.sources() {
		if k == 0 || source == "" {
			continue
		}
		f, err := formula.Parse(source)
		switch {
		case err != nil:
			return nil, p.blame(k, err)
		case f.Bar != nil || f.Response != nil && f.Response.Label() != partNames[k]:
			return nil, p.blame(k, errors.New("give only a right side, as in '~ z'"))
		}
		p.rights[k] = f.Right
	}
	if err := p.expand([]string{"."}); err != nil {
		return nil, err
	}
	return p, nil
}

func (p *plan) sources() [len(partNames)]string {
	r := p.request
	return [...]string{r.Formula, r.Phi, r.Theta, r.Zoi, r.Coi}
}

// options names, for a message, where each part's formula is given.
var options = [len(partNames)]string{1: "`Model.Phi`", 2: "`Model.Theta`", 3: "`Model.Zoi`", 4: "`Model.Coi`"}

// blame puts the formula of part k in front of its error.
func (p *plan) blame(k int, err error) error {
	if k == 0 || k == 1 && p.bar {
		return fmt.Errorf("formula %s: %w", text.Quote(p.request.Formula), err)
	}
	return fmt.Errorf("%s %s: %w", options[k], text.Quote(p.sources()[k]), err)
}

func (p *plan) expand(dot []string) error {
	for k, right := range p.rights {
		if right == nil {
			continue
		}
		terms, err := formula.Expand(right, dot)
		if err != nil {
			return p.blame(k, err)
		}
		if k > 0 && terms.Groups != nil {
			return p.blame(k, fmt.Errorf("group terms can only be in the model of the mean, not in that of %s; for a few groups, use factor(%s)",
				partNames[k], text.Short(formula.Backquote(terms.Groups[0].By[0]))))
		}
		for _, e := range slices.Concat(terms.Variables, terms.Offsets, groupVariables(terms)) {
			if err := checkCalls(e); err != nil {
				return p.blame(k, err)
			}
		}
		if !terms.Intercept && len(terms.Terms) == 0 && len(terms.Offsets) == 0 && terms.Groups == nil && !slices.Equal(dot, []string{"."}) {
			return p.blame(k, errors.New("it has no terms and no intercept; write ~ 1 for a constant"))
		}
		p.terms[k] = terms
	}
	return nil
}

// settleWeights takes Model.Weights as a column's name if there is such a column,
// and else as an expression.
func (p *plan) settleWeights(header []string) error {
	source := p.request.Weights
	if source == "" {
		return nil
	}
	if len(matches(source, header)) > 0 {
		p.weights = &formula.Expr{Kind: formula.Name, Text: source}
		return nil
	}
	e, err := formula.ParseExpr(strings.TrimPrefix(strings.TrimSpace(source), "~"))
	if err == nil {
		err = checkCalls(e)
	}
	if err != nil {
		return fmt.Errorf("`Model.Weights` %s is neither a column nor an expression: %w", text.Quote(source), err)
	}
	p.weights = e
	return nil
}

// settlePi takes pi in a function's arguments as the number, unless it is a column.
func (p *plan) settlePi(header []string) {
	if len(matches("pi", header)) > 0 {
		return
	}
	var visit func(e *formula.Expr, inCall bool)
	visit = func(e *formula.Expr, inCall bool) {
		if e == nil {
			return
		}
		if inCall && e.Kind == formula.Name && e.Text == "pi" {
			e.Kind, e.Value = formula.Number, math.Pi
		}
		for _, arg := range e.Args {
			visit(arg, inCall || e.Kind == formula.Call)
		}
	}
	for _, e := range append(p.rights[:], p.response, p.weights) {
		visit(e, e != nil && e.Kind != formula.Name && (e == p.response || e == p.weights))
	}
}

// used returns the variables of part k that are in a term.
func (p *plan) used(k int) []*formula.Expr {
	if p.terms[k] == nil {
		return nil
	}
	return append(inTerms(p.terms[k]), groupVariables(p.terms[k])...)
}

func inTerms(terms *formula.Terms) []*formula.Expr {
	indexes := slices.Concat(terms.Terms...)
	slices.Sort(indexes)
	return pick(terms.Variables, slices.Compact(indexes))
}

// groupVariables returns the variables whose effects vary by group.
func groupVariables(terms *formula.Terms) (list []*formula.Expr) {
	for _, g := range terms.Groups {
		list = append(list, inTerms(g.Effects)...)
	}
	return list
}

// grouping returns the columns that say which group a row is in.
func (p *plan) grouping() (list []*formula.Expr) {
	for _, g := range p.terms[0].Groups {
		for _, name := range g.By {
			list = append(list, &formula.Expr{Kind: formula.Name, Text: name})
		}
	}
	return list
}

func (p *plan) offsets(k int) []*formula.Expr {
	if p.terms[k] == nil {
		return nil
	}
	return p.terms[k].Offsets
}

// walk visits each column that the expressions name.
func walk(visit func(name string), exprs ...*formula.Expr) {
	for _, e := range exprs {
		switch {
		case e == nil:
		case e.Kind == formula.Name:
			visit(e.Text)
		case e.Kind != formula.Call:
			walk(visit, e.Args...)
		case e.Text != "c": // which lists levels
			args, _ := arguments(e) // checkCalls has passed
			walk(visit, dataArguments(e, args)...)
		}
	}
}

// columnsOf returns the distinct columns that the expressions name.
func columnsOf(exprs ...*formula.Expr) []string {
	var names []string
	seen := map[string]bool{}
	walk(func(name string) {
		if !seen[name] {
			seen[name] = true
			names = append(names, name)
		}
	}, exprs...)
	return names
}
