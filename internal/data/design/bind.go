package design

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/bsmmcmc/bsmmcmc/internal/data/formula"
	"github.com/bsmmcmc/bsmmcmc/internal/text"
)

// binding ties the names in a request to the columns of a header.
type binding struct {
	names   []string // as the request spells them
	indexes []int    // of each in the header
	onlyID  int      // the header index of a column used for Model.ID alone, or -1
	others  []string // the names that more than the response uses
	values  []int    // the header indexes of the columns that are used as more than labels
	dot     []string
	notes   []string
}

// matches returns the columns with exactly that name or, failing that, those
// that differ from it only in case, spacing or Unicode form.
func matches(name string, header []string) []int {
	var found []int
	for j, have := range header {
		if have == name {
			found = append(found, j)
		}
	}
	if found != nil {
		return found
	}
	folded := text.Fold(name)
	for j, have := range header {
		if text.Fold(have) == folded {
			found = append(found, j)
		}
	}
	return found
}

func find(name string, header []string) (int, error) {
	found := matches(name, header)
	switch {
	case len(found) == 1:
		return found[0], nil
	case len(found) > 1 && header[found[0]] == header[found[1]]:
		return 0, fmt.Errorf("duplicate header: columns %d and %d are both named %s; rename one", found[0]+1, found[1]+1, text.Quote(header[found[0]]))
	case len(found) > 1:
		return 0, fmt.Errorf("%s could be any of the columns %s; spell it exactly", text.Quote(name), text.List(pick(header, found)))
	}
	hint := ""
	if near := text.Suggest(name, header); near != "" {
		hint = "; did you mean " + text.Short(formula.Backquote(near)) + "?"
	}
	named := slices.DeleteFunc(slices.Clone(header), func(s string) bool { return s == "" })
	if hint == "" {
		hint = "."
	}
	return 0, fmt.Errorf("there is no column %s%s The columns are %s", text.Quote(name), hint, text.List(named))
}

// rowNames reports whether a header cell is what R, pandas or readr put above
// row names.
func rowNames(name string) bool {
	return name == "" || name == "...1" || strings.HasPrefix(name, "Unnamed: ") || strings.HasPrefix(name, "__index_level_")
}

func (p *plan) bind(header []string) (*binding, error) {
	if err := p.settleWeights(header); err != nil {
		return nil, err
	}
	p.settlePi(header)
	b := &binding{onlyID: -1}
	if err := p.bindDot(b, header); err != nil {
		return nil, err
	}
	if err := p.expand(b.dot); err != nil {
		return nil, err
	}
	var exprs []*formula.Expr
	for k, terms := range p.terms {
		if terms == nil {
			continue
		}
		// A misspelt name must not pass because it is only subtracted.
		for _, name := range columnsOf(terms.Variables...) {
			if _, err := find(name, header); err != nil && !slices.Contains(header, name) {
				return nil, err
			}
		}
		for _, e := range p.used(k) {
			if slices.ContainsFunc(p.outcomes, func(y *formula.Expr) bool { return e.String() == y.String() }) {
				return nil, p.blame(k, fmt.Errorf("the response %s is also a term; take it off the right side", text.Quote(e.Label())))
			}
		}
		exprs = slices.Concat(exprs, p.used(k), terms.Offsets)
	}
	if len(columnsOf(p.outcomes...)) == 0 {
		return nil, p.blame(0, errors.New("the response names no column; put a name that has spaces or symbols in `backquotes`"))
	}
	values := columnsOf(slices.Concat(p.outcomes, slices.DeleteFunc(slices.Clone(exprs), isFactorOfColumn), []*formula.Expr{p.weights})...)
	exprs = append(append(exprs, p.grouping()...), p.weights)
	b.names, b.others = columnsOf(slices.Concat(p.outcomes, exprs)...), columnsOf(exprs...)
	modelled := len(b.names)
	if id := p.request.ID; id != "" && !slices.Contains(b.names, id) {
		b.names = append(b.names, id)
	}
	for k, name := range b.names {
		j, err := find(name, header)
		if err != nil {
			return nil, err
		}
		if header[j] != name {
			b.notes = append(b.notes, fmt.Sprintf("took %s to be the column %s", text.Quote(name), text.Quote(header[j])))
		}
		if k >= modelled && !slices.Contains(b.indexes, j) {
			b.onlyID = j
		}
		if slices.Contains(values, name) {
			b.values = append(b.values, j)
		}
		b.indexes = append(b.indexes, j)
	}
	return b, nil
}

// isFactorOfColumn reports whether e is such as factor(x).
func isFactorOfColumn(e *formula.Expr) bool {
	cd, err := readCoding(e)
	return err == nil && cd.subject != e && cd.subject.Kind == formula.Name
}

// bindDot lists the columns that a dot stands for: all but those of the
// response, the weights, the groups and the row names.
func (p *plan) bindDot(b *binding, header []string) error {
	if !slices.ContainsFunc(p.rights[:], func(e *formula.Expr) bool { return e != nil && e.HasDot() }) {
		return nil
	}
	// A column that the request spells another way is the same variable.
	spelling := slices.Clone(header)
	for k := range p.terms {
		if p.terms[k] == nil {
			continue
		}
		for _, name := range columnsOf(p.terms[k].Variables...) {
			if found := matches(name, header); len(found) == 1 {
				spelling[found[0]] = name
			}
		}
	}
	taken := columnsOf(append(slices.Concat(p.grouping(), p.outcomes), p.weights)...)
	if p.request.ID != "" {
		taken = append(taken, p.request.ID)
	}
	skip := map[int]bool{}
	for _, name := range taken {
		j, err := find(name, header)
		if err != nil {
			return err
		}
		skip[j] = true
	}
	b.dot = nil
	for j, name := range spelling {
		switch {
		case skip[j]:
		case rowNames(name):
			b.notes = append(b.notes, fmt.Sprintf("the . leaves out column %d, which has no name of its own", j+1))
		default:
			b.dot = append(b.dot, name)
		}
	}
	return nil
}
