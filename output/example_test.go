package output_test

import (
	"fmt"
	"log"

	"github.com/bsmmcmc/bsmmcmc/diagnostics"
	"github.com/bsmmcmc/bsmmcmc/output"
)

func Example() {
	run, err := output.Open("../testdata/runs/v1/posterior")
	if err != nil {
		log.Fatal(err)
	}
	draws, err := run.Draws()
	if err != nil {
		log.Fatal(err)
	}
	slope := draws["b_lean_mass"]
	fmt.Println(run.Family, run.Formula, run.Parameters)
	fmt.Printf("%d chains of %d draws; median slope %.2f\n", len(slope), len(slope[0]), diagnostics.Summarize(slope).Median)
	// Output:
	// tpb body_fat ~ lean_mass [b_Intercept b_lean_mass phi theta1 theta2]
	// 2 chains of 200 draws; median slope -0.04
}
