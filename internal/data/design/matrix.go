package design

import (
	"errors"
	"fmt"
	"slices"
	"strconv"

	"github.com/bsmmcmc/bsmmcmc/internal/data/formula"
	"github.com/bsmmcmc/bsmmcmc/internal/data/table"
	"github.com/bsmmcmc/bsmmcmc/internal/text"
)

// variable is one evaluated ingredient of a term: numeric columns, or a factor.
type variable struct {
	label   string
	uses    []string // the table's columns
	powers  bool     // its columns are rising powers of one covariate
	columns [][]float64
	levels  []string
	codes   []int32
	sum     bool
}

func (v *variable) width(full bool) int {
	switch {
	case v.levels == nil:
		return len(v.columns)
	case full:
		return len(v.levels)
	}
	return len(v.levels) - 1
}

func (v *variable) expand(full bool) (columns [][]float64, suffixes []string) {
	if v.levels != nil {
		return v.dummies(full)
	}
	suffixes = make([]string, len(v.columns))
	if len(suffixes) > 1 {
		for k := range suffixes {
			suffixes[k] = strconv.Itoa(k + 1)
		}
	}
	return v.columns, suffixes
}

func (ev *evaluator) variable(e *formula.Expr) (*variable, error) {
	if err := checkColumns(ev.table.Len(), columnsToEvaluate(e)); err != nil {
		return nil, err
	}
	if e.Kind == formula.Call && e.Text == "poly" {
		columns, err := ev.poly(e)
		_, orthogonal := ev.recipe.Polynomials[e.String()]
		return &variable{label: e.Label(), columns: columns, powers: !orthogonal}, err
	}
	if isCall(e, "ns", "bs") {
		columns, err := ev.spline(e)
		return &variable{label: e.Label(), columns: columns}, err
	}
	cd, err := readCoding(e)
	if err != nil {
		return nil, err
	}
	c, err := ev.eval(cd.subject)
	switch {
	case err != nil:
		return nil, err
	case cd.subject == e && c.Doubt != "":
		return nil, errors.New(c.Doubt + ". If these are categories, write factor(" + text.Short(e.String()) + ")")
	case cd.subject != e || c.Kind == table.Text || c.Kind == table.Bool:
		if cd.order == nil && isCall(cd.subject, "cut", "interaction") {
			cd.order = c.Levels
		}
		return ev.factor(e, cd, c)
	}
	return &variable{label: e.Label(), columns: [][]float64{c.Num}}, nil
}

func (ev *evaluator) matrices(p *plan) (Matrices, error) {
	var all Matrices
	for k, slot := range all.parts() {
		terms := p.terms[k]
		if terms == nil || k > 0 && len(terms.Terms) == 0 && len(terms.Offsets) == 0 {
			continue
		}
		m, err := ev.design(terms, k == 0)
		if err != nil {
			return Matrices{}, err
		}
		if k == 1 && p.bar && m.Offset != nil {
			divide(m.Offset, -1)
			ev.notes = append(ev.notes, "the offset after | is added to the log of the precision, as in betareg, and so subtracted from log(phi)")
		}
		if m.Groups, err = ev.groups(terms); err != nil {
			return Matrices{}, err
		}
		*slot = m
	}
	ev.separateNames(&all)
	return all, all.leaveOut(ev.recipe.Aliases)
}

// matrix returns the design of a group term's effects.
func (ev *evaluator) matrix(terms *formula.Terms) (*Matrix, error) { return ev.design(terms, false) }

func (ev *evaluator) design(terms *formula.Terms, inMean bool) (*Matrix, error) {
	variables := make([]*variable, len(terms.Variables))
	for _, i := range slices.Concat(terms.Terms...) {
		if variables[i] == nil {
			var err error
			if variables[i], err = ev.variable(terms.Variables[i]); err != nil {
				return nil, err
			}
			variables[i].uses = columnsOf(terms.Variables[i])
		}
	}
	full := fullCoding(terms, variables)
	if err := ev.checkSize(terms, variables, full, inMean); err != nil {
		return nil, err
	}
	m := &Matrix{Intercept: terms.Intercept}
	for t, term := range terms.Terms {
		columns, names := interact(pick(variables, term), full[t])
		m.relate(pick(variables, term), full[t], len(columns))
		m.Columns, m.Names = append(m.Columns, columns...), append(m.Names, names...)
	}
	for _, e := range terms.Offsets {
		x, err := ev.numbers(e)
		if err != nil {
			return nil, err
		}
		if m.Offset == nil {
			m.Offset = make([]float64, len(x))
		}
		for i, v := range x {
			m.Offset[i] += v
		}
	}
	for j, column := range slices.Concat(m.Columns, [][]float64{m.Offset}) {
		if slices.ContainsFunc(column, notFinite) {
			name := slices.Concat(m.Names, []string{"offset"})[j]
			return nil, fmt.Errorf("the term %s is too large to compute (%s); scale its columns", text.Quote(name), ev.rowsNotFinite(column))
		}
	}
	return m, nil
}

// fullCoding says which factors of each term get a column for every level.
// This is R's rule: a factor has contrasts if the rest of its term is empty or
// lies within an earlier term; and without an intercept, the first factor has
// none.
func fullCoding(terms *formula.Terms, variables []*variable) [][]bool {
	full := make([][]bool, len(terms.Terms))
	needsConstant := !terms.Intercept
	for t, term := range terms.Terms {
		full[t] = make([]bool, len(term))
		for k, i := range term {
			if variables[i].levels == nil {
				continue
			}
			rest := slices.Delete(slices.Clone(term), k, k+1)
			covered := len(rest) == 0 || slices.ContainsFunc(terms.Terms[:t], func(earlier formula.Term) bool { return earlier.Contains(rest) })
			full[t][k] = !covered || needsConstant
			needsConstant = false
		}
	}
	return full
}

// interact multiplies out the variables of a term; the first varies fastest.
func interact(variables []*variable, full []bool) (columns [][]float64, names []string) {
	for k, v := range variables {
		factors, suffixes := v.expand(full[k])
		var products [][]float64
		var joined []string
		for j, right := range factors {
			name := v.label + suffixes[j]
			if k == 0 {
				products, joined = append(products, right), append(joined, name)
			}
			for l, left := range columns {
				product := make([]float64, len(left))
				for i := range product {
					product[i] = left[i] * right[i]
				}
				products, joined = append(products, product), append(joined, names[l]+":"+name)
			}
		}
		columns, names = products, joined
	}
	return columns, names
}

// separateNames renames any column whose coefficient would share a name with
// another's. The mean comes last, because a column of it named phi_x would
// meet phi's x.
func (ev *evaluator) separateNames(all *Matrices) {
	others := map[string]bool{}
	for k := len(partNames) - 1; k >= 0; k-- {
		m := *all.parts()[k]
		if m == nil {
			continue
		}
		taken := map[string]bool{}
		if k == 0 {
			taken = others
		}
		taken["Intercept"] = true
		for j, name := range m.Names {
			for n := 1; taken[m.Names[j]]; n++ {
				m.Names[j] = name + "." + strconv.Itoa(n)
			}
			if m.Names[j] != name {
				ev.notes = append(ev.notes, fmt.Sprintf("two coefficients would be named %s, so the later is %s", text.Quote(name), text.Quote(m.Names[j])))
			}
			taken[m.Names[j]] = true
		}
		if k > 0 {
			for name := range taken {
				others[partNames[k]+"_"+name] = true
				if partNames[k] == "theta" {
					others["theta1_"+name], others["theta2_"+name] = true, true
				}
			}
		}
	}
}
