package model

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/bsmmcmc/bsmmcmc/internal/engine"
	"github.com/bsmmcmc/bsmmcmc/internal/engine/regression"
	"github.com/bsmmcmc/bsmmcmc/internal/numeric/prior"
	"github.com/bsmmcmc/bsmmcmc/internal/text"
)

// choices holds the priors that the user gave, and the names that the model
// has asked it for.
type choices struct {
	given map[string]string
	asked []string
}

// splitPrior splits "NAME = DIST(…)". The name, and the arguments, may themselves
// hold an equals sign.
func splitPrior(line string) (name, dist string, ok bool) {
	head := line
	if bracket := strings.LastIndex(line, "("); bracket >= 0 && strings.HasSuffix(strings.TrimSpace(line), ")") {
		head = line[:bracket]
	}
	at := strings.LastIndexAny(head, "=~")
	if at < 0 {
		return "", line, false
	}
	name = strings.TrimSpace(line[:at])
	if strings.HasPrefix(name, "log") {
		name = strings.ReplaceAll(name, " ", "")
	}
	return name, strings.TrimSpace(line[at+1:]), name != ""
}

// pick returns which of names the user gave a prior for, or "". The names all
// mean one parameter, so two priors are an error.
func (c *choices) pick(names ...string) (string, error) {
	c.asked = append(c.asked, names...)
	names = slices.DeleteFunc(slices.Clone(names), func(name string) bool { return c.given[name] == "" })
	switch len(names) {
	case 0:
		return "", nil
	case 1:
		return names[0], nil
	}
	return "", fmt.Errorf("the priors for %s and %s are for one and the same parameter; give only one", names[0], names[1])
}

// setPriors gives every coefficient its prior: the user's, or the default.
func setPriors(m *regression.Model, spec Spec) error {
	c := choices{given: map[string]string{}}
	var order []string
	for _, line := range spec.Priors {
		name, dist, ok := splitPrior(line)
		if !ok || dist == "" {
			return fmt.Errorf("cannot read the prior %q; write it as NAME=DIST(…), such as 'b_x=normal(0, 1)'", line)
		}
		if c.given[name] != "" {
			return fmt.Errorf("there are two priors for %s; give only one", name)
		}
		c.given[name], order = dist, append(order, name)
	}
	for p := range m.Predictors {
		if err := setPredictorPriors(p, spec, &c, m.Layout[p.From:p.From+p.Dim]); err != nil {
			return err
		}
	}
	for _, cut := range m.Parts[0].CutPredictors() {
		m.Parts[0].StraightenCut(cut)
	}
	if err := cmp.Or(checkCutPriors(m), setGroupPriors(m, &c)); err != nil {
		return err
	}
	for _, name := range order {
		if !slices.Contains(c.asked, name) {
			known := slices.Compact(c.asked)
			if len(known) > 24 {
				known = slices.Concat(known[:12], []string{"…"}, known[len(known)-11:])
			}
			hint := ""
			if near := text.Suggest(name, c.asked); near != "" {
				hint = " (did you mean " + near + "?)"
			}
			return fmt.Errorf("there is a prior for %s, which this model does not have%s; priors can be set for %s",
				name, hint, strings.Join(known, ", "))
		}
	}
	return nil
}

func setPredictorPriors(p *regression.Predictor, spec Spec, c *choices, layout []engine.Parameter) error {
	if len(layout) == 1 && layout[0].IsCut() {
		return setCutPrior(p, c)
	}
	if p.First == 1 {
		if err := setInterceptPrior(p, c, layout[0].Name); err != nil {
			return err
		}
	}
	class := strings.TrimSuffix(prefix(p.Slot), "_")
	if len(p.Columns) > 0 {
		c.asked = append(c.asked, class)
	}
	given := spec.predictor(p.Slot.Formula)
	adjustment, err := p.NewAdjustment(given.design(), given.Names, given.Lower, spec.Y, spec.Weights)
	if err != nil {
		return err
	}
	spreads, reported := p.Sd, make([]bool, len(p.Columns))
	if adjustment != nil {
		spreads = adjustment.SD
	}
	for j, parameter := range layout[p.First:] {
		names := []string{parameter.Name}
		if adjustment.Differs(j) {
			names = append(names, "adjusted("+parameter.Name+")")
		}
		name, err := c.pick(names...)
		if err != nil {
			return err
		}
		dist := c.given[cmp.Or(name, class)]
		p.Default = append(p.Default, dist == "")
		if dist == "" {
			// A constant column has no spread, and stands in for the intercept.
			name, dist = names[len(names)-1], fmt.Sprintf("normal(0, %v)", p.Slot.SlopeSD/cmp.Or(spreads[j], math.Abs(p.Mean[j])))
		}
		name = cmp.Or(name, parameter.Name)
		reported[j] = name == parameter.Name
		if err := addPrior(p, name, dist, prior.Identity); err != nil {
			return err
		}
	}
	p.Adjust(adjustment, reported)
	p.FindBounds()
	return nil
}

// setInterceptPrior reads the names under which an intercept can have a prior.
// All but the reported name mean the predictor with the columns at their means.
func setInterceptPrior(p *regression.Predictor, c *choices, reported string) error {
	natural, free := "Intercept", ""
	names := []string{natural}
	if p.Slot.Name != engine.Mean {
		natural, free = p.Slot.Name, freeName(p.Slot.Name, p.Slot.Scale)
		names = []string{natural, free}
	}
	if reported != natural {
		names = append(names, reported)
	}
	name, err := c.pick(names...)
	if err != nil {
		return err
	}
	dist := c.given[name]
	p.Default = append(p.Default, name == "")
	if name == "" {
		var named bool
		if name, dist, named = splitPrior(p.Slot.InterceptPrior); !named {
			name = natural
		}
	}
	if name == natural || name == free {
		p.CentreIntercept()
	}
	if name == natural {
		return addPrior(p, name, dist, p.Slot.Scale)
	}
	return addPrior(p, name, dist, prior.Identity)
}

// freeName names a parameter on the scale of its linear predictor.
func freeName(name string, scale prior.Scale) string {
	switch scale {
	case prior.Logistic:
		return "logit(" + name + ")"
	case prior.OnePlusExp:
		return "log(" + name + "-1)"
	}
	return "log(" + name + ")"
}

// readPrior reads the law of a parameter on the given scale.
func readPrior(text string, scale prior.Scale) (prior.Prior, prior.Dist, error) {
	dist, err := prior.Parse(text)
	if err != nil {
		return prior.Prior{}, dist, err
	}
	density, err := prior.New(dist, scale)
	return density, dist, err
}

func addPrior(p *regression.Predictor, name, text string, scale prior.Scale) error {
	density, dist, err := readPrior(text, scale)
	if err != nil {
		return fmt.Errorf("the prior for %s: %w", name, err)
	}
	p.Priors, p.PriorTexts = append(p.Priors, density), append(p.PriorTexts, name+" = "+dist.String())
	return nil
}

// looseness returns how much more log density the priors of φ and of the last θ
// put far out toward a spike than the defaults do.
func looseness(m *regression.Model) float64 {
	// Where a spike on rounded responses lies: the mock jurors have one near
	// log φ = −12, and the wide component then needs a log(θ₂ − 1) of about 10
	// to keep an ordinary dispersion.
	const farLogPhi, farLogTheta = -12, 10
	tails := m.Parts[0].Tails()
	if len(tails) == 0 {
		return 0
	}
	return excessDensity(m.Parts[0].Predictors[1], farLogPhi) + excessDensity(tails[len(tails)-1], farLogTheta)
}

// excessDensity compares the log density of an intercept's prior with the default's.
func excessDensity(p *regression.Predictor, at float64) float64 {
	if !p.Intercept {
		return 0
	}
	scale := prior.Identity
	_, text, named := splitPrior(p.Slot.InterceptPrior)
	if !named {
		scale = p.Slot.Scale
	}
	standard, _, _ := readPrior(text, scale) // the defaults are well formed
	ours, _ := p.Priors[0].LogProb(at)
	theirs, _ := standard.LogProb(at)
	return ours - theirs
}
