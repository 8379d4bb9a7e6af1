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
		Long: `List each row's expected weight W and its two-sided tail probability, the most
atypical row first, and flag the outliers. The table shows the first rows;
--json and --out give them all. To see the rows' names, give --id to sample or
fit.`,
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
		p.Paragraph(a.Width(), "A row is one if "+found.Rule+".")
		if isPosterior(s) {
			p.Line("tail_prob is two-sided, with the row left out of the fit.")
		} else {
			p.Line("tail_prob is two-sided, at the estimates.")
		}
		if s.OnBounds > 0 && s.Model.Boundary == "inflate" {
			p.Linef("A response on a bound (%s) has no W and is never flagged.", text.Plural(s.OnBounds, "row"))
		}
		if len(found.Groups) > 0 {
			printGroupOutliers(p, a.Width(), found)
		}
	})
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
	p.Line("Each row is judged given the effects of its levels.", "")
	p.Table([]string{"group", "level", "effect", "estimate", "tail_prob", "rows", "outlier_rows", "outlier"}, cells)
	if p.Line(); names == nil {
		p.Line("No level is an outlier.")
	} else {
		p.Linef("%s: %s.", text.Plural(len(names), "atypical level"), text.List(names))
	}
	p.Paragraph(width, "A level is one if "+found.GroupRule+".")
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
