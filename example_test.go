package bsmmcmc_test

import (
	"context"
	"fmt"
	"log"
	"math"
	"os"

	"github.com/bsmmcmc/bsmmcmc"
	"github.com/bsmmcmc/bsmmcmc/warning"
)

// must keeps the examples short. A program would handle the error.
func must[T any](value T, err error) T {
	if err != nil {
		log.Fatal(err)
	}
	return value
}

// The rowers' body fat falls as their lean mass rises. Two of them would flatten
// the slope of a plain beta regression, and a mixture sets them aside.
func Example() {
	ctx := context.Background()
	data := must(bsmmcmc.ReadFile("testdata/ais_rowers.csv", bsmmcmc.ReadOptions{}))
	m := bsmmcmc.Model{Formula: "body_fat ~ lean_mass", Family: "tpb"}
	run := must(bsmmcmc.Sample(ctx, data, m, bsmmcmc.SampleOptions{Seed: 1}))
	for _, w := range run.Warnings() {
		fmt.Println("warning:", w)
	}

	slope := run.Summary().Parameters[1]
	fmt.Printf("%s: %.2f\n", slope.Name, slope.Estimate)
	found := must(run.Outliers(ctx, bsmmcmc.OutliersOptions{}))
	fmt.Println("most atypical: rows", min(found.Rows[0].Row, found.Rows[1].Row), "and", max(found.Rows[0].Row, found.Rows[1].Row))
	// Output:
	// b_lean_mass: -0.04
	// most atypical: rows 16 and 30
}

func ExampleFit() {
	data := bsmmcmc.File{Path: "testdata/ais_rowers.csv"}
	fit := must(bsmmcmc.Fit(context.Background(), data, bsmmcmc.Model{Formula: "body_fat ~ lean_mass", Family: "beta"}, bsmmcmc.FitOptions{}))
	fmt.Print(fit.Summary())
	// Output:
	//  Family: beta (plain beta regression), logit link
	// Formula: body_fat ~ lean_mass
	//    Data: 37 rows from testdata/ais_rowers.csv
	//  Method: maximum likelihood by BFGS, converged
	//
	// parameter    estimate        se       2.5%     97.5%      z        p
	// b_Intercept   0.09787  0.2406    -0.3737     0.5694    0.41   0.6841
	// b_lean_mass  -0.02736  0.003680  -0.03458   -0.02015  -7.43  <0.0001
	// phi           0.01035  0.002403   0.006567   0.01631      -        -
	//
	// Log-likelihood 71.2821 with 3 parameters, AIC -136.56, BIC -131.73
	//
	// b_* are the coefficients. Those of the main formula are on the logit scale.
	// phi is a dispersion: the precision, which betareg and brms call phi, is 1/phi.
}

func ExampleNewTable() {
	// These data are made up.
	data := must(bsmmcmc.NewTable(
		bsmmcmc.Numbers("score", []float64{21, 35, 28, math.NaN(), 30, 52, 61, 47, 58, 66}),
		bsmmcmc.Texts("group", []string{"a", "a", "a", "a", "a", "b", "b", "b", "b", "b"}),
	))
	m := bsmmcmc.Model{Formula: "score ~ group", Family: "beta", Range: []float64{0, 100}}
	fit := must(bsmmcmc.Fit(context.Background(), data, m, bsmmcmc.FitOptions{}))
	for _, w := range fit.Warnings() {
		if w.Kind == warning.MissingValues {
			fmt.Println("dropped rows:", w.Rows)
		}
	}
	e := must(fit.Effects(context.Background(), bsmmcmc.EffectsOptions{})).Rows[0]
	fmt.Printf("%s to %s: %.0f points\n", e.Baseline, e.Level, e.Estimate)
	// Output:
	// dropped rows: [4]
	// a to b: 28 points
}

func ExampleRun_Predict() {
	ctx := context.Background()
	m := bsmmcmc.Model{Formula: "body_fat ~ lean_mass", Family: "tpb"}
	fit := must(bsmmcmc.Fit(ctx, bsmmcmc.File{Path: "testdata/ais_rowers.csv"}, m, bsmmcmc.FitOptions{}))

	rows := must(bsmmcmc.NewTable(bsmmcmc.Numbers("lean_mass", []float64{55, 80})))
	p := must(fit.Predict(ctx, rows, bsmmcmc.PredictOptions{Level: 0.95}))
	for i := range p.Rows {
		fmt.Printf("%.3f (%.3f to %.3f)\n", p.Mean[i], p.MeanLower[i], p.MeanUpper[i])
	}
	// Output:
	// 0.221 (0.207 to 0.235)
	// 0.100 (0.091 to 0.110)
}

func ExampleRun_Save() {
	ctx, dir := context.Background(), must(os.MkdirTemp("", "rowers"))
	defer os.RemoveAll(dir)
	m := bsmmcmc.Model{Formula: "body_fat ~ lean_mass", Family: "tpb"}
	run := must(bsmmcmc.Sample(ctx, bsmmcmc.File{Path: "testdata/ais_rowers.csv"}, m, bsmmcmc.SampleOptions{Seed: 1}))
	if err := run.Save(dir); err != nil {
		fmt.Println(err)
		return
	}

	// A saved run can be opened, or given more draws.
	for _, run := range []*bsmmcmc.Run{must(bsmmcmc.Open(dir)), must(bsmmcmc.Resume(ctx, dir, bsmmcmc.ResumeOptions{Draws: 1500}))} {
		chains := must(run.Draws("b_lean_mass"))
		fmt.Println(len(chains), "chains of", len(chains[0]))
	}
	// Output:
	// 4 chains of 1000
	// 4 chains of 1500
}

func ExampleCompareRuns() {
	ctx := context.Background()
	noisy := must(bsmmcmc.Simulate(bsmmcmc.SimulateOptions{Family: "beta", Phi: 0.02, Contamination: 0.1, Seed: 1})).Data
	var runs []*bsmmcmc.Run
	for _, family := range []string{"beta", "tpb"} {
		runs = append(runs, must(bsmmcmc.Sample(ctx, noisy, bsmmcmc.Model{Formula: "y ~ x", Family: family}, bsmmcmc.SampleOptions{Seed: 1})))
	}
	ranked := must(bsmmcmc.CompareRuns(ctx, runs, bsmmcmc.CompareRunsOptions{})).Models
	fmt.Println(ranked[0].Family, "predicts best; could that be chance?", ranked[1].Close)
	// Output: tpb predicts best; could that be chance? false
}
