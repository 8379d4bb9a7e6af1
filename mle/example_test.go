package mle_test

import (
	"context"
	"fmt"
	"log"

	"github.com/bsmmcmc/bsmmcmc/mle"
	"github.com/bsmmcmc/bsmmcmc/model"
)

// The ninth of these made-up responses is far off the trend. It flattens the
// slope of plain beta regression, but not that of the two-point mixture.
func ExampleFit() {
	dose := []float64{1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12}
	share := []float64{0.21, 0.22, 0.31, 0.33, 0.43, 0.44, 0.55, 0.57, 0.09, 0.72, 0.73, 0.81}
	for _, family := range []string{"beta", "tpb"} {
		m, err := model.New(model.Spec{
			Family: family,
			Y:      share,
			Mean:   model.Predictor{Columns: [][]float64{dose}, Names: []string{"dose"}},
		})
		if err != nil {
			log.Fatal(err)
		}
		fit, err := mle.Fit(context.Background(), m, mle.Options{})
		if err != nil {
			log.Fatal(err)
		}
		slope := fit.Parameters[1]
		fmt.Printf("%s: %s = %.3f (SE %.3f), AIC %.1f, %d warnings\n", family, slope.Name, slope.Value, slope.SE, fit.AIC, len(fit.Warnings))
	}
	// Output:
	// beta: b_dose = 0.169 (SE 0.059), AIC -4.6, 0 warnings
	// tpb: b_dose = 0.250 (SE 0.009), AIC -37.9, 0 warnings
}
