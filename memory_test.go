package bsmmcmc_test

import (
	"runtime/debug"
	"strings"
	"testing"

	"github.com/bsmmcmc/bsmmcmc"
)

// Without a folder, every draw of every weight stays in memory.
func TestWeightsHeldInMemoryAreCounted(t *testing.T) {
	simulated, err := bsmmcmc.Simulate(bsmmcmc.SimulateOptions{Rows: 100_000, Family: "beta", Seed: 1})
	if err != nil {
		t.Fatal(err)
	}
	defer debug.SetMemoryLimit(debug.SetMemoryLimit(2e9))
	_, err = bsmmcmc.Sample(t.Context(), simulated.Data, bsmmcmc.Model{Formula: "y ~ x"}, bsmmcmc.SampleOptions{SaveLatent: true})
	if err == nil || !strings.Contains(err.Error(), "GOMEMLIMIT leaves 2.0 GB") || !strings.Contains(err.Error(), "sample into a folder") {
		t.Errorf("3.2 GB of weights gave %v", err)
	}
}
