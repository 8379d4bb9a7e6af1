package model_test

import (
	"fmt"
	"log"
	"math/rand/v2"

	"github.com/bsmmcmc/bsmmcmc/model"
)

func ExampleNewDist() {
	// Mean 0.3, dispersion 0.2 (a precision of 5) and θ = 0.7.
	d, err := model.NewDist("lnb", 0.3, 0.2, 0.7)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("variance %.4f, excess kurtosis %.4f\n", d.Variance(), d.ExKurtosis())
	fmt.Printf("density at 0.5: %.4f\n", d.Prob(0.5))
	fmt.Printf("90%% lies between %.4f and %.4f\n", d.Quantile(0.05), d.Quantile(0.95))

	src, sum := rand.NewPCG(1, 2), 0.0
	for range 100_000 {
		sum += d.Rand(src)
	}
	fmt.Printf("mean of the draws: %.2f\n", sum/100_000)
	// Output:
	// variance 0.0238, excess kurtosis 1.0776
	// density at 0.5: 0.8020
	// 90% lies between 0.0685 and 0.5810
	// mean of the draws: 0.30
}
