package main

import (
	"slices"

	"github.com/spf13/cobra"

	"github.com/bsmmcmc/bsmmcmc/internal/cli"
	"github.com/bsmmcmc/bsmmcmc/internal/data/table"
	"github.com/bsmmcmc/bsmmcmc/internal/text"
	"github.com/bsmmcmc/bsmmcmc/internal/text/jsonx"
)

func init() { register(outliersVerb) }

func outliersVerb(a *app) *cobra.Command {
	var f questionFlags
	var top int
	cmd := &cobra.Command{
		Use:   "outliers RUN",
		Short: "List the rows, the most atypical first",
		Long: `List each row's expected weight W and its two-sided tail probability, the most
atypical row first, and flag the outliers. The table shows the first rows;
--json and --out give them all. To see the rows' names, give --id to sample or fit.`,
		Example: `  bsmmcmc outliers rowers
  bsmmcmc outliers rowers --out rows.csv`,
		Args: arguments(1, 1),
		RunE: func(cmd *cobra.Command, args []string) error {
			if cmd.Flags().Changed("top") && top < 1 {
				return usagef("--top is %d; give 1 or more", top)
			}
			q, err := f.open(a, cmd, args[0])
			if err != nil {
				return err
			}
			return a.outliers(q, top)
		},
	}
	cmd.Flags().IntVar(&top, "top", 0, "show `N` rows in the table (default: the outliers and a few more, 10 to 50)")
	f.add(a, cmd, "every row")
	return cmd
}

func (a *app) outliers(q *question, top int) error {
	opt, bar := a.withBar("rows", q.opt)
	found, err := q.Outliers(a.ctx, opt)
	bar.Close()
	if err != nil {
		return err
	}
	if top == 0 {
		top = min(max(found.Flagged+3, 10), 50)
	}
	t := found.Table(q.Data)
	fields := func() jsonx.Object {
		return jsonx.Object{}.With("rule", found.Rule).With("flagged", found.Flagged).With("rows", cli.Objects(t))
	}
	return a.answer(q, t, found.Warnings, fields, func(p *cli.Page) {
		shown := firstRows(t, top)
		shown.Columns = slices.DeleteFunc(shown.Columns, func(c *table.Column) bool { // those that would only repeat
			return c.Name == "mean_w" && q.Family() == "beta" || c.Name == "relative_w" && (q.Family() == "beta" || q.Family() == "tpb")
		})
		p.Table(shown.Names(), cli.Cells(shown))
		if rest := t.Len() - shown.Len(); rest > 0 {
			p.Linef("and %d more; see --top, --out or --json", rest)
		}
		p.Line()
		var rows []int
		for _, o := range found.Rows[:found.Flagged] {
			rows = append(rows, o.Row)
		}
		if rows == nil {
			p.Line("No row is an outlier.")
		} else {
			p.Linef("%s: %s.", text.Plural(len(rows), "outlier"), text.Rows(rows))
		}
		p.Linef("A row is one if %s.", found.Rule)
		if q.Posterior() {
			p.Line("tail_prob is two-sided, with the row left out of the fit.")
		} else {
			p.Line("tail_prob is two-sided, at the estimates.")
		}
		if onBounds := q.Data.Zeros + q.Data.Ones; onBounds > 0 {
			p.Linef("A response on a bound (%s) has no W and is never flagged.", text.Plural(onBounds, "row"))
		}
	})
}
