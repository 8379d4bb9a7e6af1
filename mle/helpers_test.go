package mle

import (
	"encoding/json"
	"os"
	"testing"

	"github.com/bsmmcmc/bsmmcmc/internal/design"
	"github.com/bsmmcmc/bsmmcmc/internal/table"
	"github.com/bsmmcmc/bsmmcmc/internal/testkit"
	"github.com/bsmmcmc/bsmmcmc/model"
)

func predictor(m *design.Matrix) model.Predictor {
	if m == nil {
		return model.Predictor{}
	}
	return model.Predictor{Columns: m.Columns, Names: m.Names, Offset: m.Offset, NoIntercept: !m.Intercept}
}

// load reads a real data set.
func load(tb testing.TB, file string, request design.Request) model.Spec {
	tb.Helper()
	d, err := design.Load(testkit.Data(tb, file), table.Options{}, request)
	if err != nil {
		tb.Fatal(err)
	}
	return model.Spec{Y: d.Y, Weights: d.Weights, Mean: predictor(d.Mean), Phi: predictor(d.Phi), Theta: predictor(d.Theta),
		Inflate: request.Boundary == design.BoundaryInflate, Zoi: predictor(d.Zoi), Coi: predictor(d.Coi)}
}

func build(tb testing.TB, spec model.Spec, family string) model.Model {
	tb.Helper()
	spec.Family = family
	m, err := model.New(spec)
	if err != nil {
		tb.Fatal(err)
	}
	return m
}

func fit(tb testing.TB, spec model.Spec, family string, opt Options) *Result {
	tb.Helper()
	r, err := Fit(tb.Context(), build(tb, spec, family), opt)
	if err != nil {
		tb.Fatal(err)
	}
	return r
}

// reference is one fit by SciPy or glmmTMB.
type reference struct {
	Data, Formula, Family string
	Flags                 []string
	Loglik                float64
	Estimate, SE          []float64
	Leading               []float64 `json:"leading_estimates"`
}

func references(tb testing.TB, file string) []reference {
	tb.Helper()
	var list []reference
	raw, err := os.ReadFile(testkit.Root("testdata", "reference", file))
	if err == nil {
		err = json.Unmarshal(raw, &list)
	}
	if err != nil || len(list) == 0 {
		tb.Fatalf("%s has %d fits: %v", file, len(list), err)
	}
	return list
}

func (r reference) spec(tb testing.TB) model.Spec {
	tb.Helper()
	flags := map[string]string{}
	for i := 0; i < len(r.Flags); i += 2 {
		flags[r.Flags[i]] = r.Flags[i+1]
	}
	spec := load(tb, r.Data, design.Request{Formula: r.Formula, Phi: flags["--phi"], Theta: flags["--theta"],
		Weights: flags["--weights"], Boundary: flags["--boundary"]})
	spec.Link = flags["--link"]
	return spec
}

func methods(family string) []string {
	if family == "tpb" {
		return []string{"em", "bfgs"}
	}
	return []string{"bfgs"}
}
