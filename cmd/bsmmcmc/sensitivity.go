package main

import (
	"slices"

	"github.com/spf13/cobra"

	"github.com/bsmmcmc/bsmmcmc"
	"github.com/bsmmcmc/bsmmcmc/cmd/bsmmcmc/internal/cli"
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
		p.Line("", "Each figure is how far the posterior moves when that part counts twice as much.")
		if !slices.ContainsFunc(found.Rows, func(row bsmmcmc.ParameterSensitivity) bool { return row.Prior >= found.Threshold }) {
			p.Linef("All those of the prior are below %v, so the data decide every estimate.", found.Threshold)
			return
		}
		p.Linef("From %v, an estimate rests in part on the priors. That is usual for a mixture's", found.Threshold)
		p.Line("theta and phi. For a coefficient, check its prior, and try another with --prior.")
	})
}
