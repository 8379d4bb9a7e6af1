package postfit

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/bsmmcmc/bsmmcmc/internal/data/design"
	"github.com/bsmmcmc/bsmmcmc/internal/data/formula"
	"github.com/bsmmcmc/bsmmcmc/internal/text"
	"github.com/bsmmcmc/bsmmcmc/internal/text/warn"
	"github.com/bsmmcmc/bsmmcmc/warning"
)

// trendWarnings names the covariate that the centre follows most or, failing that, the
// spread. A wrong centre distorts the spread too, so it is to be mended first.
func (f *Fitted) trendWarnings(trends []*Trend) []warning.Warning {
	if t, names := strongest(trends, func(t *Trend) TrendTest { return t.Centre }); t != nil {
		return []warning.Warning{warn.Facts{Names: names, Value: t.Centre.P}.New(warning.MeanTrend,
			"the model of the mean misses a pattern: the residuals rise and fall with %s (%s), so effects and predictions may mislead; %s",
			trendSubject(names), PValue(t.Centre.P), f.centreAdvice(t))}
	}
	t, names := strongest(trends, func(t *Trend) TrendTest { return t.Spread })
	if t == nil {
		return nil
	}
	advice := "give `Model.Phi` the covariates of the mean"
	switch name := text.Clean(formula.Backquote(t.Name)); {
	case t.Name == "":
	case f.Data.Phi.Has(t.Name) && !t.Factor():
		advice = fmt.Sprintf("try a curve in the model for phi, such as poly(%s, %d)", name, t.Spread.Degree)
	case f.Data.Phi != nil:
		advice = "add " + t.term() + " to the model for phi"
	default:
		advice = "try `Model.Phi` '~ " + t.term() + "'"
	}
	return []warning.Warning{warn.Facts{Names: names, Value: t.Spread.P}.New(warning.SpreadTrend,
		"the spread of the residuals changes with %s (%s), so intervals may be too narrow in places and too wide in others; %s",
		trendSubject(names), PValue(t.Spread.P), advice)}
}

// term writes the covariate as a term of the model for φ.
func (t *Trend) term() string {
	name := text.Clean(formula.Backquote(t.Name))
	if t.Factor() && t.Type == design.TypeNumber {
		return "factor(" + name + ")"
	}
	if t.Spread.Curved {
		return fmt.Sprintf("poly(%s, %d)", name, t.Spread.Degree)
	}
	return name
}

func (f *Fitted) centreAdvice(t *Trend) string {
	name := text.Clean(formula.Backquote(t.Name))
	advice := fmt.Sprintf("try a curve, such as poly(%s, %d)", name, t.Centre.Degree)
	switch {
	case t.Name == "":
		advice = "try an interaction, a curve or another link"
	case t.Factor() || t.Centre.Degree < 2:
		advice = "give " + name + " a term of its own in the formula"
	}
	if f.zoi != nil && t.Name != "" && !f.Data.Zoi.Has(t.Name) {
		advice += ", or `Model.Zoi` '~ " + name + "'"
	}
	return advice
}

// strongest returns the trend with the least p-value among those found, and the names of
// all such covariates. The fitted mean counts only if no covariate does.
func strongest(trends []*Trend, test func(*Trend) TrendTest) (_ *Trend, names []string) {
	found := slices.DeleteFunc(slices.Clone(trends), func(t *Trend) bool { return !test(t).Found })
	if len(found) == 0 {
		return nil, nil
	}
	if len(found) > 1 && found[0].Name == "" {
		found = found[1:]
	}
	slices.SortStableFunc(found, func(a, b *Trend) int { return cmp.Compare(test(a).P, test(b).P) })
	if found[0].Name != "" {
		names = Collect(found, func(t *Trend) string { return t.Name })
	}
	return found[0], names
}

func trendSubject(names []string) string { return cmp.Or(text.List(names), "the fitted mean") }

// PValue words a p-value for a warning.
func PValue(p float64) string {
	if p < 1e-4 {
		return "p < 0.0001"
	}
	return fmt.Sprintf("p = %.1g", p)
}
