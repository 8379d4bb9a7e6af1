package model

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/bsmmcmc/bsmmcmc/internal/engine"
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
func (m *regression) setPriors(lines []string) error {
	c := choices{given: map[string]string{}}
	var order []string
	for _, line := range lines {
		name, dist, ok := splitPrior(line)
		if !ok || dist == "" {
			return fmt.Errorf("cannot read the prior %q; write it as NAME=DIST(…), such as 'b_x=normal(0, 1)'", line)
		}
		if c.given[name] != "" {
			return fmt.Errorf("there are two priors for %s; give only one", name)
		}
		c.given[name], order = dist, append(order, name)
	}
	for p := range m.predictors {
		if err := p.setPriors(&c, m.layout[p.from:p.from+p.dim]); err != nil {
			return err
		}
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

func (p *predictor) setPriors(c *choices, layout []engine.Parameter) error {
	if p.first == 1 {
		if err := p.setInterceptPrior(c, layout[0].Name); err != nil {
			return err
		}
	}
	class := strings.TrimSuffix(p.slot.prefix(), "_")
	if len(p.q) > 0 {
		c.asked = append(c.asked, class)
	}
	for j, parameter := range layout[p.first:] {
		c.asked = append(c.asked, parameter.Name)
		dist := c.given[parameter.Name]
		if dist == "" {
			dist = c.given[class]
		}
		if dist == "" {
			spread := p.sd[j]
			if spread == 0 { // a constant column, standing in for the intercept
				spread = math.Abs(p.mean[j])
			}
			dist = fmt.Sprintf("normal(0, %v)", p.slot.slopeSD/spread)
		}
		if err := p.addPrior(parameter.Name, dist, prior.Identity); err != nil {
			return err
		}
	}

	bounds, bounded := make([]bound, p.dim), false
	for j := range bounds {
		lo, hi := p.priors[j].Bounds()
		bounds[j] = newBound(lo, hi, 1/p.norm(j))
		bounded = bounded || bounds[j].scale != prior.Identity
	}
	if bounded {
		p.bounds = bounds
	}
	return nil
}

// setInterceptPrior reads the names under which an intercept can have a prior.
// All but the reported name mean the predictor with the columns at their means.
func (p *predictor) setInterceptPrior(c *choices, reported string) error {
	natural, free := "Intercept", ""
	names := []string{natural}
	if p.name != engine.Mean {
		natural, free = p.name, freeName(p.name, p.slot.scale)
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
	if name == "" {
		var named bool
		if name, dist, named = splitPrior(p.slot.intercept); !named {
			name = natural
		}
	}
	if name == natural || name == free {
		p.centreIntercept()
	}
	if name == natural {
		return p.addPrior(name, dist, p.slot.scale)
	}
	return p.addPrior(name, dist, prior.Identity)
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

func (p *predictor) addPrior(name, text string, scale prior.Scale) error {
	density, dist, err := readPrior(text, scale)
	if err != nil {
		return fmt.Errorf("the prior for %s: %w", name, err)
	}
	p.priors, p.priorTexts = append(p.priors, density), append(p.priorTexts, name+" = "+dist.String())
	return nil
}

func (m *regression) Priors() []string {
	var lines []string
	for p := range m.predictors {
		lines = append(lines, p.priorTexts...)
	}
	return lines
}
