package design

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"sort"
	"strconv"
	"strings"

	"github.com/bsmmcmc/bsmmcmc/internal/data/formula"
	"github.com/bsmmcmc/bsmmcmc/internal/data/table"
	"github.com/bsmmcmc/bsmmcmc/internal/text"
)

// This file has the functions that make categories: ifelse, cut and interaction.

func (ev *evaluator) ifelse(args []*formula.Expr) (*table.Column, error) {
	test, err := ev.numbers(args[0])
	if err != nil {
		return nil, err
	}
	outer := ev.unused
	defer func() { ev.unused = outer }()
	var branches [2]*table.Column
	for k := range branches {
		ev.unused = make([]bool, len(test))
		for i, v := range test {
			ev.unused[i] = (v == 0) == (k == 0) || outer != nil && outer[i]
		}
		if branches[k], err = ev.eval(args[1+k]); err != nil {
			return nil, err
		}
		if branches[k].Doubt != "" {
			_, err := ev.numbers(args[1+k])
			return nil, err
		}
	}
	branch := func(i int) *table.Column { return branches[int(truth(test[i] == 0))] }
	if branches[0].Kind == table.Text || branches[1].Kind == table.Text {
		labels := make([]string, len(test))
		for i := range labels {
			labels[i] = branch(i).String(i)
		}
		return table.Texts("", labels), nil
	}
	out := table.Numbers("", make([]float64, len(test)))
	if branches[0].Kind == table.Bool && branches[1].Kind == table.Bool {
		out.Kind = table.Bool
	}
	for i := range test {
		out.Num[i] = branch(i).Num[i]
	}
	return out, nil
}

// cut puts numbers into classes, whose levels are in order and are named as in R.
func (ev *evaluator) cut(e *formula.Expr, args []*formula.Expr) (*table.Column, error) {
	name := text.Short(e.String())
	lowest, first := option(args[3], 0)
	right, second := option(args[4], 1)
	if args[1] == nil || !first || !second {
		return nil, fmt.Errorf("%s needs its breaks, as in cut(x, c(0, 5, 10)), and TRUE or FALSE for include.lowest and right", name)
	}
	x, err := ev.numbers(args[0])
	if err != nil {
		return nil, err
	}
	breaks, err := recall(ev, &ev.recipe.Breaks, e, func() ([]float64, error) { return ev.findBreaks(e, args, x) })
	if err != nil || len(breaks) < 2 {
		return nil, cmp.Or(err, errRecipe)
	}
	last := len(breaks) - 1
	out := &table.Column{Kind: table.Text, Codes: make([]int32, len(x)), Levels: classNames(breaks, lowest != 0, right != 0)}
	if args[2] != nil {
		if !isCall(args[2], "c") || len(args[2].Args) != last {
			return nil, fmt.Errorf(`%s needs a label for each of its %d classes, as in labels = c("low", "high")`, name, last)
		}
		for k, label := range args[2].Args {
			out.Levels[k] = levelText(label)
		}
	}
	var outside []int
	for i, v := range x {
		k := sort.Search(len(breaks), func(k int) bool { return breaks[k] > v || right != 0 && breaks[k] == v }) - 1
		closed := lowest != 0 && (v == breaks[0] || v == breaks[last])
		if out.Codes[i] = int32(min(max(k, 0), last-1)); (k < 0 || k == last) && !closed && (ev.unused == nil || !ev.unused[i]) {
			outside = append(outside, i)
		}
	}
	if outside != nil {
		return nil, fmt.Errorf("%s has no class for %s: row %d has %s. Widen the breaks, as with -Inf and Inf, or add include.lowest = TRUE",
			name, text.Rows(pick(ev.table.Rows, outside)), ev.table.Rows[outside[0]], table.FormatNumber(x[outside[0]]))
	}
	return out, nil
}

func (ev *evaluator) findBreaks(e *formula.Expr, args []*formula.Expr, x []float64) ([]float64, error) {
	breaks, err := ev.vector(args[1], args[0])
	if err != nil {
		return nil, err
	}
	if len(breaks) == 1 && breaks[0] >= 2 && breaks[0] <= maxLevels { // a number of classes, whose ends R moves out by a thousandth
		lo, hi, count := slices.Min(x), slices.Max(x), math.Floor(breaks[0])
		breaks = []float64{lo - (hi-lo)/1000}
		for k := 1.0; k < count; k++ {
			breaks = append(breaks, lo+float64(k*((hi-lo)/count)))
		}
		breaks = append(breaks, hi+(hi-lo)/1000)
	}
	for k, v := range breaks {
		breaks[k] = min(max(v, -math.MaxFloat64), math.MaxFloat64)
	}
	if slices.Sort(breaks); len(breaks) < 2 || len(slices.Compact(slices.Clone(breaks))) < len(breaks) {
		return nil, fmt.Errorf("the breaks of %s are %v; give distinct ones, or a number of classes from 2 to %d", text.Short(e.String()), breaks, maxLevels)
	}
	return breaks, nil
}

// classNames writes the breaks to three digits, or to as many as tell them apart.
func classNames(breaks []float64, closed, right bool) (names []string) {
	ends := make([]string, len(breaks))
	for digits := 3; digits == 3 || digits <= 17 && len(slices.Compact(slices.Clone(ends))) < len(ends); digits++ {
		for k, v := range breaks {
			if ends[k] = strconv.FormatFloat(v, 'g', digits, 64); math.Abs(v) == math.MaxFloat64 {
				ends[k] = strings.TrimPrefix(fmt.Sprint(math.Inf(int(math.Copysign(1, v)))), "+")
				if k > 0 && ends[0] == "-Inf" { // R writes both to one width
					ends[k] = " Inf"
				}
			}
		}
	}
	for k := 1; k < len(ends); k++ {
		opening, closing := "(", ")"
		if !right || closed && k == 1 {
			opening = "["
		}
		if right || closed && k == len(ends)-1 {
			closing = "]"
		}
		names = append(names, opening+ends[k-1]+","+ends[k]+closing)
	}
	return names
}

// interaction gives each combination of levels that occurs a level. The first varies fastest.
func (ev *evaluator) interaction(e *formula.Expr, args []*formula.Expr) (*table.Column, error) {
	labels, places := make([]string, ev.table.Len()), make([][]int32, ev.table.Len())
	for k, arg := range args {
		cd, err := readCoding(arg)
		if err != nil {
			return nil, err
		}
		c, err := ev.eval(cd.subject)
		if err != nil {
			return nil, err
		}
		if cd.order == nil && isCall(cd.subject, "cut", "interaction") {
			cd.order = c.Levels
		}
		v, err := ev.factor(arg, cd, c)
		if err != nil {
			return nil, err
		}
		for i, code := range v.codes {
			if places[i] = slices.Insert(places[i], 0, code); k > 0 {
				labels[i] += "."
			}
			labels[i] += v.levels[code]
		}
	}
	placeOf := map[string][]int32{}
	for i, label := range labels {
		if other, seen := placeOf[label]; seen && !slices.Equal(other, places[i]) {
			return nil, fmt.Errorf("%s would give two combinations the one name %s; write the term as a:b", text.Short(e.String()), text.Quote(label))
		}
		placeOf[label] = places[i]
	}
	out := table.Texts("", labels)
	ordered := slices.SortedFunc(slices.Values(out.Levels), func(a, b string) int { return slices.Compare(placeOf[a], placeOf[b]) })
	codes, err := recode(out, e.String(), ordered, ev.table.Rows)
	out.Levels, out.Codes = ordered, codes
	return out, err
}
