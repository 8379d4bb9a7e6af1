package main

import (
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/bsmmcmc/bsmmcmc"
	"github.com/bsmmcmc/bsmmcmc/cmd/bsmmcmc/internal/cli"
	"github.com/bsmmcmc/bsmmcmc/internal/engine/family"
	"github.com/bsmmcmc/bsmmcmc/internal/text"
	"github.com/bsmmcmc/bsmmcmc/internal/text/jsonx"
	"github.com/bsmmcmc/bsmmcmc/internal/text/page"
)

func init() { register(outliersVerb) }

func outliersVerb(a *app) *cobra.Command {
	var f questionFlags
	var top int
	cmd := &cobra.Command{
		Use:   "outliers RUN",
		Short: "List the rows, the most atypical first",
		Long: `List the rows, the most atypical first, and flag the outliers. For each row it
gives the weight W that the row has in the fit, and the chance of so extreme a
response. The table shows the first rows; --json and --out give them all. To see
the rows' names, give --id to sample or fit.`,
		Example: `  bsmmcmc example rowers --out rowers.csv
  bsmmcmc sample rowers.csv 'body_fat ~ lean_mass' --out rowers
  bsmmcmc outliers rowers
  bsmmcmc outliers rowers --out rows.csv`,
		Args: arguments(1, 1),
		RunE: func(cmd *cobra.Command, args []string) error {
			if cmd.Flags().Changed("top") && top < 1 {
				return usagef("--top is %d; give 1 or more", top)
			}
			run, err := f.open(a, cmd, args[0])
			if err != nil {
				return err
			}
			found, err := run.Outliers(a.ctx, bsmmcmc.OutliersOptions{Threads: f.threads})
			if err != nil {
				return err
			}
			return a.printOutliers(run.Summary(), found, top)
		},
	}
	cmd.Flags().IntVar(&top, "top", 0, "show `N` rows in the table (default: the outliers and a few more, 10 to 50)")
	f.add(a, cmd, "every row")
	return cmd
}

func (a *app) printOutliers(s *bsmmcmc.Summary, found *bsmmcmc.Outliers, top int) error {
	if top == 0 {
		top = min(max(found.Flagged+3, 10), 50)
	}
	a.Note(found.Notes...)
	t := found.Table()
	fields := func() jsonx.Object {
		result := cli.WithNotes(jsonx.Object{}.With("rule", found.Rule).With("flagged", found.Flagged), found.Notes)
		if len(found.Groups) > 0 {
			result = result.With("group_rule", found.GroupRule).With("groups", found.Groups)
		}
		return result.With("rows", cli.Objects(t))
	}
	return a.answer(s, t, found.Warnings, fields, func(p *page.Page) {
		names, cells := t.Names(), page.Cells(t, page.First(min(top, t.Len())))
		for _, name := range repetitive(s.Model.Family) {
			j := slices.Index(names, name)
			names = slices.Delete(names, j, j+1)
			for i := range cells {
				cells[i] = slices.Delete(cells[i], j, j+1)
			}
		}
		p.Table(names, cells)
		if rest := t.Len() - len(cells); rest > 0 {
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
		p.Paragraph(a.Width(), "A row is flagged if "+found.Rule+".")
		if rows != nil {
			p.Line("Flagged rows stay in the fit. Look at them for errors or a missing covariate.")
		}
		if s.OnBounds > 0 && s.Model.Boundary == "inflate" {
			p.Linef("A response on a bound (%s) has no W and is never flagged.", text.Plural(s.OnBounds, "row"))
		}
		p.Line()
		p.Paragraph(a.Width(), outlierLegend(s, names)...)
		if len(found.Groups) > 0 {
			printGroupOutliers(p, a.Width(), found)
		}
	})
}

// outlierLegend explains the columns that are shown.
func outlierLegend(s *bsmmcmc.Summary, columns []string) []string {
	lines := []string{"y is the response, and mean is what the model expects of that row."}
	if slices.Contains(columns, "mean_w") {
		lines = append(lines, "mean_w is the row's weight W: the smaller it is, the less the row pulls the fit.")
	}
	if slices.Contains(columns, "relative_w") {
		lines = append(lines, "relative_w is that weight on a scale where a typical row has about 1.")
	}
	tail := "tail_prob is the chance of a response this extreme, like a two-sided p-value."
	if isPosterior(s) {
		tail += " It is worked out with the row left out of the fit."
	}
	if lines = append(lines, tail); slices.Contains(columns, "reference_prob") {
		lines = append(lines, "reference_prob is the chance that the row is one of the ordinary ones, which make up the reference component.")
	}
	return lines
}

// printGroupOutliers shows the flagged levels, and a few more.
func printGroupOutliers(p *page.Page, width int, found *bsmmcmc.Outliers) {
	const more, most = 3, 50
	var cells [][]string
	var names []string
	for _, g := range found.Groups {
		if g.Flagged {
			names = append(names, g.Group+" = "+g.Level)
		}
		if len(cells) < min(len(names)+more, most) {
			cells = append(cells, []string{
				g.Group, g.Level, g.Effect, page.Number(g.Estimate), page.Number(g.Tail), strconv.Itoa(g.Rows), strconv.Itoa(g.FlaggedRows), strings.ToUpper(strconv.FormatBool(g.Flagged)),
			})
		}
	}
	p.Line("", "Each row above is judged against its own group. These groups differ the most:")
	p.Table([]string{"group", "level", "effect", "estimate", "tail_prob", "rows", "outlier_rows", "outlier"}, cells)
	if p.Line(); names == nil {
		p.Line("No level is an outlier.")
	} else {
		p.Linef("%s: %s.", text.Plural(len(names), "atypical level"), text.List(names))
	}
	p.Paragraph(width, "A level is flagged if "+found.GroupRule+".",
		"estimate is how far the level lies from a typical one, on the scale of the coefficients.")
}

// repetitive lists the columns that say nothing new under a family.
func repetitive(name string) []string {
	switch f, _ := family.Lookup(name); {
	case f.Smooth != nil:
		return nil
	case f.TwoPoint != nil: // a typical W is 1
		return []string{"relative_w"}
	}
	return []string{"mean_w", "relative_w"}
}
