package compare

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/bsmmcmc/bsmmcmc/diagnostics"
	"github.com/bsmmcmc/bsmmcmc/internal/analysis/postfit"
	"github.com/bsmmcmc/bsmmcmc/internal/data/design"
	"github.com/bsmmcmc/bsmmcmc/internal/data/table"
	"github.com/bsmmcmc/bsmmcmc/internal/store/runs"
	"github.com/bsmmcmc/bsmmcmc/internal/text/warn"
	"github.com/bsmmcmc/bsmmcmc/warning"
)

func TestComparable(t *testing.T) {
	build := func(request design.Request, change func(*table.Table)) *design.Data {
		var y, x, w []float64
		for i := range 40 {
			y, x, w = append(y, float64(i+1)/50), append(x, float64(i%7)), append(w, float64(1+i%2))
		}
		data := table.New(table.Numbers("y", y), table.Numbers("x", x), table.Numbers("w", w))
		if change != nil {
			change(data)
		}
		d, err := design.Build(data, request)
		if err != nil {
			t.Fatal(err)
		}
		return d
	}
	lacking := func(row int) func(*table.Table) {
		return func(t *table.Table) { t.Column("x").Num[row] = math.NaN() }
	}
	plain := design.Request{Formula: "y ~ x"}
	base := build(plain, lacking(3))
	for want, other := range map[string]*design.Data{
		"":                          build(design.Request{Formula: "y ~ x + w", Phi: "~ w", Boundary: design.BoundaryInflate}, lacking(3)),
		"(39 and 40)":               build(plain, nil),
		"only one has row 4":        build(plain, lacking(9)),
		"different responses":       build(design.Request{Formula: "I(1 - y) ~ x"}, lacking(3)),
		"different weights":         build(design.Request{Formula: "y ~ x", Weights: "w"}, lacking(3)),
		"different ranges":          build(design.Request{Formula: "y ~ x", Range: []float64{0, 2}}, lacking(3)),
		"the same `Model.Boundary`": build(design.Request{Formula: "y ~ x", Boundary: design.BoundarySqueeze}, lacking(3)),
	} {
		if err := Comparable(base, other); (err == nil) != (want == "") || err != nil && !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestRankByELPD(t *testing.T) {
	of := func(name string, a, b, c float64) *Entry {
		e, points := unranked(name), []diagnostics.Point{{ELPD: a}, {ELPD: b}, {ELPD: c}}
		e.LOO = &postfit.LOO{LOO: diagnostics.Total(points, nil), Points: points}
		e.Record = &runs.Record{}
		return e
	}
	spike, apart := of("spike", 9, 9, 9), of("apart", 8, 8, 8)
	spike.Warnings, apart.Warnings = []warning.Warning{{Kind: warning.Spike}}, []warning.Warning{{Kind: warning.NotConverged}}
	entries := []*Entry{apart, spike, failed("failed", errors.New("no"), Method{}), of("worst", 0, 0, 0), of("best", 1, 2, 3), of("close", 1, 2, 2)}
	RankByELPD(entries, nil)
	var got []string
	for _, e := range entries {
		got = append(got, fmt.Sprintf("%s %.0f %.3f %v", e.Family, e.Diff, e.SE, e.Close(entries[0])))
	}
	if want := []string{"best 0 0.000 true", "close -1 1.000 true", "worst -6 1.732 false", "spike 21 1.732 false", "apart 18 1.732 false", "failed NaN NaN false"}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
	if verdict := Verdict(entries, true)[0]; verdict != "best predicts best, but not clearly better than close:" {
		t.Error(verdict)
	}
	if verdict := Verdict(entries[3:], true)[0]; verdict != "No model can be ranked." {
		t.Error(verdict)
	}
}

func TestRemarksFollowKindsAndNotWords(t *testing.T) {
	for kind, want := range map[warning.Kind]string{
		warning.ReducesToBeta: "reduces to beta", warning.NoMaximum: "no regular maximum", warning.ChanceCluster: "",
		warning.Separation: "maximum on a bound or at infinity", warning.MaximumNotReached: "maximum not reached: a lower bound",
	} {
		e := &Entry{Record: &runs.Record{Fit: &runs.Fit{}}, Warnings: []warning.Warning{warn.New(kind, "it reduces to beta, or not")}}
		if got := e.Remark(); got != want {
			t.Errorf("%s: got %q, want %q", kind, got, want)
		}
	}
}
