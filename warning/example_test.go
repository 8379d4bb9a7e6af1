package warning_test

import (
	"context"
	"fmt"

	"github.com/bsmmcmc/bsmmcmc/mle"
	"github.com/bsmmcmc/bsmmcmc/model"
	"github.com/bsmmcmc/bsmmcmc/warning"
)

func Example() {
	// These responses have light tails, so a mixture gains nothing.
	m, err := model.New(model.Spec{Family: "gb", Y: []float64{0.30, 0.34, 0.38, 0.42, 0.46, 0.50, 0.54, 0.58}})
	if err != nil {
		panic(err)
	}
	fit, err := mle.Fit(context.Background(), m, mle.Options{})
	if err != nil {
		panic(err)
	}
	for _, w := range fit.TypedWarnings {
		if w.Kind == warning.ReducesToBeta {
			fmt.Println("no standard error for", w.Names)
		}
	}
	// Output: no standard error for [theta]
}
