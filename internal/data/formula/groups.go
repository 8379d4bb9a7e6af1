package formula

import (
	"fmt"
	"slices"

	"github.com/bsmmcmc/bsmmcmc/internal/text"
)

// Group is a group term, such as (1 + x | g). A nested one, such as (1 | a/b), gives two.
type Group struct {
	// Effects are those that each level has.
	Effects *Terms
	// By names the columns whose combinations are the levels.
	By         []string
	Correlated bool
}

// group adds the terms of a bar. added is false if it is subtracted or in an interaction.
func (x *expander) group(e *Expr, added bool) error {
	fail := func(problem string) error {
		return fmt.Errorf("the group term (%s) %s", text.Short(e.String()), problem)
	}
	switch {
	case !added:
		return fail("can only be added; for effects that vary by group, write (1 + x | g)")
	case e.Args[0].isBar():
		return fail("has two bars; effects cannot be correlated across formulas, so write (1 | g)")
	case e.HasDot():
		return fail("cannot have a dot; name the columns")
	}
	effects, err := Expand(e.Args[0], nil)
	if err != nil {
		return err
	}
	switch {
	case effects.Offsets != nil || effects.Groups != nil:
		return fail("cannot hold an offset or another group term; move that out of its parentheses")
	case !effects.Intercept && len(effects.Terms) == 0:
		return fail("has no effect; write (1 | g) for an intercept in each level")
	}
	const needsColumns = "needs columns after its bar, as in (1 | g), (1 | a:b) or (1 | a/b)"
	by, err := Expand(e.Args[1], nil)
	if err != nil || len(by.Terms) == 0 || by.Offsets != nil || by.Groups != nil {
		return fail(needsColumns)
	}
	for _, term := range by.Terms {
		g := Group{Effects: effects, Correlated: e.Text == "|"}
		for _, i := range term {
			v := by.Variables[i]
			if v.Kind == Call && len(v.Args) == 1 && slices.Contains([]string{"factor", "as.factor", "gr"}, v.Text) {
				v = v.Args[0]
			}
			if v.Kind != Name {
				return fail(needsColumns)
			}
			g.By = append(g.By, v.Text)
		}
		x.out.Groups = append(x.out.Groups, g)
	}
	return nil
}
