package main

import (
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/bsmmcmc/bsmmcmc"
	"github.com/bsmmcmc/bsmmcmc/cmd/bsmmcmc/internal/cli"
	"github.com/bsmmcmc/bsmmcmc/internal/analysis/postfit"
	"github.com/bsmmcmc/bsmmcmc/internal/engine"
	"github.com/bsmmcmc/bsmmcmc/internal/engine/family"
	"github.com/bsmmcmc/bsmmcmc/internal/text"
	"github.com/bsmmcmc/bsmmcmc/internal/text/jsonx"
	"github.com/bsmmcmc/bsmmcmc/internal/text/page"
)

func init() { register(sensitivityVerb) }

func sensitivityVerb(a *app) *cobra.Command {
	var f questionFlags
	cmd := &cobra.Command{
		Use:   "sensitivity RUN",
		Short: "Show how far each estimate rests on the prior",
		Long: `Show how far each parameter's posterior moves when the prior, or the likelihood,
is given more weight. This is power-scaling, as in R's priorsense. It reweights
the draws of a run of sample, and samples nothing.`,
		Example: `  bsmmcmc example rowers --out rowers.csv
  bsmmcmc sample rowers.csv 'body_fat ~ lean_mass' --out rowers
  bsmmcmc sensitivity rowers`,
		Args: arguments(1, 1),
		RunE: func(cmd *cobra.Command, args []string) error {
			run, err := f.open(a, cmd, args[0])
			if err != nil {
				return err
			}
			found, err := run.Sensitivity(a.ctx, bsmmcmc.SensitivityOptions{Threads: f.threads})
			if err != nil {
				return err
			}
			return a.printSensitivity(run.Summary(), found)
		},
	}
	f.add(a, cmd, "the figures")
	return cmd
}

func (a *app) printSensitivity(s *bsmmcmc.Summary, found *bsmmcmc.Sensitivity) error {
	t := found.Table()
	fields := func() jsonx.Object {
		return jsonx.Object{}.With("threshold", found.Threshold).With("parameters", cli.Objects(t))
	}
	return a.answer(s, t, found.Warnings, fields, func(p *page.Page) {
		var cells [][]string
		for _, row := range found.Rows {
			cells = append(cells, []string{row.Name, page.Fixed(row.Prior, 3), page.Fixed(row.Likelihood, 3), row.Diagnosis})
		}
		p.TableWithin(a.Width(), []string{"parameter", "prior", "likelihood", "diagnosis"}, cells)
		p.Line()
		p.Paragraph(a.Width(), sensitivityVerdict(s, found)...)
		p.Line()
		p.Paragraph(a.Width(), "A prior says what values are plausible before the data are seen.",
			"prior is how far a result moves when the priors count twice, and likelihood when the data do. "+
				fmt.Sprintf("0 is not at all, and below %v is too little to matter.", found.Threshold))
		for _, meaning := range [][2]string{
			{postfit.PriorConflict, "A conflict means that both move it, perhaps in different directions."},
			{postfit.WeakLikelihood, "A weak likelihood means that the data say little, and the prior decides."},
		} {
			if slices.ContainsFunc(found.Rows, func(row bsmmcmc.ParameterSensitivity) bool { return row.Diagnosis == meaning[0] }) {
				p.Paragraph(a.Width(), meaning[1])
			}
		}
	})
}

// sensitivityVerdict says which estimates rest on the priors, and what to do about it.
func sensitivityVerdict(s *bsmmcmc.Summary, found *bsmmcmc.Sensitivity) (lines []string) {
	f, _ := family.Lookup(s.Model.Family)
	var usual, others []string
	for _, row := range found.Rows {
		switch {
		case !(row.Prior >= found.Threshold):
		case f.Takes(engine.Theta) && (row.Name == "phi" || strings.HasPrefix(row.Name, "theta")):
			usual = append(usual, row.Name)
		default:
			others = append(others, row.Name)
		}
	}
	switch {
	case usual == nil && others == nil:
		return []string{"The data decide every estimate: the priors hardly matter."}
	case others == nil:
		lines = []string{"The data decide the coefficients."}
	default:
		lines = []string{"The priors affect " + text.List(others) + ". Sample again with another --prior, and see whether your conclusions change."}
	}
	if usual != nil {
		lines = append(lines, "The priors affect "+text.List(usual)+", which is usual: only the few atypical rows show how heavy the tails are.")
	}
	return lines
}
