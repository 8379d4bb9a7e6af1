package report

import (
	_ "embed" // for the style sheet
	"slices"
	"strconv"
	"strings"

	"github.com/bsmmcmc/bsmmcmc/internal/analysis/estimate"
	"github.com/bsmmcmc/bsmmcmc/internal/engine/family"
	"github.com/bsmmcmc/bsmmcmc/internal/report/chart"
	"github.com/bsmmcmc/bsmmcmc/internal/report/markup"
	"github.com/bsmmcmc/bsmmcmc/internal/store/folder"
	"github.com/bsmmcmc/bsmmcmc/internal/text"
)

//go:embed page.css
var pageCSS markup.HTML

// head forbids scripts and requests, and names an empty icon so that a browser
// does not ask for one.
const head = `<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; img-src data:">
<link rel="icon" href="data:,">
<title>%s: bsmmcmc report</title>
<style>
%s%s</style>
</head>
<body>
`

func (a *analysis) page(verdict []Finding, sections []section, body markup.HTML) markup.HTML {
	var b markup.Builder
	b.F(head, a.run.Formula, chart.CSS, pageCSS)
	kind := "Posterior"
	if a.run.Fit != nil {
		kind = "Maximum likelihood fit"
	} else if a.priorOnly() {
		kind = "Draws from the prior"
	}
	b.F("<header><p class=\"aside\">bsmmcmc report</p><h1>%s</h1><p class=\"aside\">%s · %s · %s</p></header>\n",
		a.run.Formula, kind, family.Describe(a.run.Family), counted(len(a.data.Y), "row"))
	b.Add(`<main><section id="verdict" class="findings" aria-label="Verdict">`)
	for _, f := range verdict {
		b.F("\n"+`<div class="finding %s"><h2>%s</h2><p><strong>%s</strong> %s</p>`, f.Status, f.Question, f.Answer, f.Reason)
		if len(f.Points) > 0 {
			b.Add("<ul>")
			for _, point := range f.Points {
				b.F("<li>%s</li>", point)
			}
			b.Add("</ul>")
		}
		b.Add("</div>")
	}
	b.Add("</section>\n<nav>")
	for _, s := range sections {
		b.F(`<a href="#%s">%s</a>`, s.id, s.title)
	}
	b.F("</nav>\n%s</main>\n<footer>Written by bsmmcmc %s. This file stands alone and needs no network.</footer>\n</body>\n</html>\n", body, folder.Version())
	return b.HTML()
}

// panels lays charts out in two columns, or in one where there is no room.
func panels(charts ...*chart.Chart) markup.HTML {
	var b markup.Builder
	b.Add(`<div class="panels">`)
	for _, c := range charts {
		b.Add(c.HTML(), "\n")
	}
	b.Add(`</div>`)
	return b.HTML()
}

// openTable starts a table whose rows have these names. If a phone has no room for one of
// their words beside the figures, each name gets a line of its own there.
func openTable(names []string) markup.HTML {
	const room = 12 // characters, on a screen of 320 pixels
	for _, name := range names {
		if slices.ContainsFunc(strings.Fields(name), func(word string) bool { return text.Width(word) > room }) {
			return `<table class="stacked">`
		}
	}
	return `<table>`
}

func writeAsides(b *markup.Builder, remarks ...string) {
	for _, remark := range remarks {
		b.F(`<p class="aside">%s</p>`, sentence(remark))
	}
}

func (a *analysis) writeProvenance(b *markup.Builder) error {
	run := a.run
	if len(run.Command) > 0 {
		var words []markup.HTML
		for _, word := range run.Command {
			words = append(words, markup.F("<span>%s</span>", text.Command(word))) // or a line could break inside --flag
		}
		b.F("<pre>%s</pre>", markup.Join(words, " "))
	}
	facts := estimate.Describe(run.Record)
	if fit := run.Fit; fit != nil {
		facts = append(facts, [2]string{"Method", "maximum likelihood, by " + strings.ToUpper(fit.Method)})
	} else {
		facts = append(facts, [2]string{"Draws", counted(len(a.draws.Chains), "chain") + " of " + count(a.draws.Len()) + ", by the " + run.Settings.Sampler + " sampler"})
	}
	if run.Seed != nil {
		facts = append(facts, [2]string{"Seed", strconv.FormatUint(*run.Seed, 10)})
	}
	facts = append(facts, [2]string{"Made", run.Created.UTC().Format("2 January 2006, 15:04 UTC") + ", by bsmmcmc " + run.Version})
	b.Add("<dl>")
	for _, fact := range facts {
		b.F("<dt>%s</dt><dd>%s</dd>", fact[0], fact[1])
	}
	b.Add("</dl>")
	writeAsides(b, run.Source.Notes...)
	if run.Fit == nil {
		b.Add("<details><summary>The priors</summary><pre>")
		for _, line := range run.Priors {
			b.F("%s\n", line)
		}
		b.Add("</pre></details>")
	}
	return nil
}
