package report

import (
	"context"
	"encoding/xml"
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/bsmmcmc/bsmmcmc/internal/data/design"
	"github.com/bsmmcmc/bsmmcmc/internal/data/table"
	"github.com/bsmmcmc/bsmmcmc/internal/report/markup"
	"github.com/bsmmcmc/bsmmcmc/warning"
)

func omitted(r *Report) string {
	var ids []string
	for _, o := range r.Omitted {
		ids = append(ids, o.Section)
	}
	return strings.Join(ids, " ")
}

func TestEveryKindOfRun(t *testing.T) {
	const cannot = "This run cannot say."
	// An answer that is left empty is not checked.
	for name, want := range map[string]struct {
		answers [4]string
		omitted string
	}{
		"tpb":               {answers: [4]string{"Yes.", "Yes.", "Rows 16 and 30.", "On average, body_fat falls as lean_mass rises."}},
		"beta":              {answers: [4]string{3: "On average, body_fat falls as lean_mass rises."}},
		"gross error":       {answers: [4]string{"With care.", "Perhaps.", "Row 7."}}, // one row gives the gain, so its SE is large
		"fit":               {[4]string{"Yes.", "Yes.", "Rows 16 and 30."}, "chains priors loo"},
		"reduced":           {[4]string{"With care.", "There is no sign of it.", "None."}, "chains priors loo"},
		"prior":             {[4]string{"Only as a picture of the priors.", cannot, cannot, cannot}, "residuals weights loo"},
		"unconverged":       {answers: [4]string{"Not yet.", cannot, cannot, cannot}},
		"one draw":          {[4]string{"Not yet.", cannot, cannot, cannot}, "chains loo"},
		"no covariate":      {omitted: "effects"},
		"every option":      {answers: [4]string{1: "Yes."}},
		"odd text":          {},
		"many coefficients": {},
	} {
		t.Run(name, func(t *testing.T) {
			r := made(t, name)
			for i, answer := range want.answers {
				if f := r.Verdict[i]; answer != "" && f.Answer != answer {
					t.Errorf("%s %s %s %q; want %s", f.Question, f.Answer, f.Reason, f.Points, answer)
				}
			}
			if omitted(r) != want.omitted {
				t.Errorf("omitted %v, want %q", r.Omitted, want.omitted)
			}
			if strings.Contains(r.Verdict[1].Reason, "could not be made") {
				t.Error(r.Verdict[1].Reason)
			}
			if flaw := regexp.MustCompile(`.{0,60}(NaN|\bInf\b|%!|<img|<script|here is no plot).{0,60}`).FindString(r.HTML); flaw != "" {
				t.Errorf("the page has %s", flaw)
			}
			if word := regexp.MustCompile(`\b(laws?|verbs?|peers?|spikes?|leaps?|reach)\b`).FindString(r.HTML); word != "" {
				t.Errorf("the page says %q, which its reader will not know", word)
			}
			if !strings.Contains(r.HTML, "</nav>\n"+`<section id="curves">`) {
				t.Error("the curves do not come first")
			}
			if !strings.Contains(r.HTML, "phi is a dispersion") {
				t.Error("the page does not say that phi is a dispersion")
			}
		})
	}
}

func TestUsersTextIsShownButNeverRead(t *testing.T) {
	page := made(t, "odd text").HTML
	for _, want := range []string{string(markup.Text("y" + odd)), "対照群", `</svg>&lt;img src=x&gt;</li>`} {
		if !strings.Contains(page, want) {
			t.Errorf("the page lacks %s", want)
		}
	}
	if strings.Contains(page, "\u202e") || strings.Count(page, "<svg") != strings.Count(page, "</svg>") {
		t.Error("a user's text has acted on the page")
	}
}

// The slope of the mean under the logit link is b·μ(1−μ), and here the report
// must rescale it twice: to a step of the covariate, and to the user's range.
func TestEffectsAreInTheUsersUnits(t *testing.T) {
	for _, c := range []struct {
		bounds      []float64
		factor, per float64
		words       string
	}{
		{nil, 100, 1, `unit of x1 goes with ([\d.]+) percentage points more`},
		{[]float64{0, 20}, 20, 1000, `1000 units of x1 goes with ([\d.]+) points more`},
	} {
		data := simulated(200, 1, 0)
		y, x := data.Columns[0].Num, data.Columns[1].Num
		for i := range x {
			x[i] *= 3 * c.per
			if c.bounds != nil {
				y[i] *= c.factor
			}
		}
		run := plan{family: "beta", data: func() *table.Table { return data }, request: design.Request{Formula: "y ~ x1", Range: c.bounds}}.run(t)
		b, want := run.Fit.Values(), 0.0
		for _, v := range x {
			mu := 1 / (1 + math.Exp(-b[0]-b[1]*v))
			want += c.factor * c.per * b[1] * mu * (1 - mu) / float64(len(x))
		}
		point := must(Make(t.Context(), run, Options{}))(t).Verdict[3].Points[0]
		match := regexp.MustCompile(c.words).FindStringSubmatch(point)
		if match == nil {
			t.Fatalf("got %q, want %s", point, c.words)
		}
		if got := must(strconv.ParseFloat(match[1], 64))(t); math.Abs(got/want-1) > 0.005 { // three digits are shown
			t.Errorf("got %q, want %v", point, want)
		}
	}
}

func TestAWrongModelIsCalledOut(t *testing.T) {
	for noise, want := range map[float64]bool{0: false, 0.2: true} {
		run := plan{family: "beta", request: design.Request{Formula: "y ~ x1"}, data: func() *table.Table { return simulated(1000, 1, noise) }}.run(t)
		r := must(Make(t.Context(), run, Options{}))(t)
		misfit := strings.Contains(strings.Join(r.Verdict[0].Points, ""), "do not follow the model")
		if tails := r.Verdict[1].Answer == "Yes."; misfit != want || tails != want {
			t.Errorf("with %v noise the verdict is %+v", noise, r.Verdict[:2])
		}
	}
}

func TestAFitWithoutAMaximumSaysSo(t *testing.T) {
	run := plans["fit"].run(t)
	run.Fit.Converged = false
	r := must(Make(t.Context(), run, Options{}))(t)
	if f := r.Verdict[0]; f.Status != statusStop || len(r.Omitted) != 9 || !strings.Contains(r.HTML, "How the run was made</h2>\n<pre>") {
		t.Errorf("verdict %+v, omitted %s", f, omitted(r))
	}
}

func TestAFailedSectionBecomesAWarning(t *testing.T) {
	r := made(t, "one draw")
	if !slices.ContainsFunc(r.Warnings, func(w warning.Warning) bool {
		return w.Kind == warning.MissingSection && strings.Contains(w.Message, `lacks its section "Cross-validation`)
	}) {
		t.Errorf("warnings: %q", r.Warnings)
	}
	if w := made(t, "fit").Warnings; len(w) > 0 {
		t.Errorf("a section that a fit never has is no failure, but there are warnings: %q", w)
	}
}

func TestThreadsChangeNothing(t *testing.T) {
	run := plan{family: "igb", settings: draws(300)}.run(t)
	if must(Make(t.Context(), run, Options{Threads: 1}))(t).HTML != must(Make(t.Context(), run, Options{Threads: 3}))(t).HTML {
		t.Error("the reports differ")
	}
}

func TestAnInterruptGivesNoReport(t *testing.T) {
	run := plans["fit"].run(t)
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	_, err := Make(ctx, run, Options{Progress: func(_, _ int, step string) {
		if step == "residuals" {
			cancel()
		}
	}})
	if !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

// This has as many plots of rows as a report can have, and nearly as many
// atypical rows as they can show.
func TestALargeRunStaysSmall(t *testing.T) {
	if testing.Short() {
		t.Skip("fits 100,000 rows")
	}
	run := plan{family: "tpb", request: design.Request{Formula: "y ~ ."}, data: func() *table.Table { return simulated(100_000, 9, 0.1) }}.run(t)
	r := must(Make(t.Context(), run, Options{}))(t)
	// A posterior adds the traces and the priors, whose size is bounded whatever the rows.
	posterior := len(made(t, "many coefficients").HTML)
	if len(r.HTML)+posterior > 3_000_000 {
		t.Errorf("%d bytes, and %d more for a posterior", len(r.HTML), posterior)
	}
	if !strings.Contains(r.HTML, "picked at random, and every atypical row") {
		t.Error("the page does not say that rows were left out")
	}
	var flagged int
	must(fmt.Sscanf(strings.ReplaceAll(r.Verdict[2].Answer, ",", ""), "%d of", &flagged))(t)
	first := regexp.MustCompile(`id="curves"(?s:.*?)class="plot".*?class="flagspeck" d="([^"]*)"`).FindStringSubmatch(r.HTML)
	// Two rows that fall on one of the four million places share a mark.
	if drawn := strings.Count(first[1], "M"); drawn > flagged || drawn < flagged*98/100 || flagged < 5000 {
		t.Errorf("%d of %d atypical rows are drawn", drawn, flagged)
	}
}

func TestPicture(t *testing.T) {
	var file struct {
		Labels []string `xml:"svg>text"`
	}
	if err := xml.Unmarshal([]byte(must(Picture(t.Context(), plans["fit"].run(t), "title", "x", "y"))(t)), &file); err != nil {
		t.Fatal(err)
	}
	if !slices.Contains(file.Labels, "row 16") || !slices.Contains(file.Labels, "row 30") {
		t.Errorf("labels: %q", file.Labels)
	}
}

func BenchmarkRowers(b *testing.B) {
	run := plans["tpb"].run(b)
	for b.Loop() {
		must(Make(b.Context(), run, Options{}))(b)
	}
}
