package vec_test

import (
	"crypto/sha256"
	"encoding/json"
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"reflect"
	"testing"

	"github.com/bsmmcmc/bsmmcmc/internal/numeric/vec"
)

var (
	saveBits    = flag.String("save-bits", "", "write a digest of each kernel's results to this file")
	compareBits = flag.String("compare-bits", "", "compare the digests with those that another processor saved")
)

// awkward returns a value of any sign and size, and often one that is special.
func awkward(rng *rand.Rand) float64 {
	special := []float64{0, 0.5, 1, 200, 708, 5e-324, 0x1p-1022, math.MaxFloat64, math.Inf(1), math.NaN()}
	size := []float64{special[rng.IntN(len(special))], rng.Float64(), math.Ldexp(rng.Float64(), rng.IntN(40)-20), math.Ldexp(rng.Float64(), rng.IntN(2000)-1000)}
	return math.Copysign(size[rng.IntN(len(size))], float64(rng.IntN(3))-0.5)
}

// digest sums up what a kernel gives for ordinary values, for awkward ones, and with
// any two of its columns the same. It tells −0 from 0, but not one NaN from another.
func digest(kernel any) string {
	f, rng, sum := reflect.ValueOf(kernel), rand.New(rand.NewPCG(1, 2)), sha256.New()
	run := func(n, first, second int, draw func(*rand.Rand) float64) {
		args := make([]reflect.Value, f.Type().NumIn())
		for i := range args {
			column := make([]float64, n)
			for j := range column {
				column[j] = draw(rng)
			}
			if args[i] = reflect.ValueOf(column); f.Type().In(i).Kind() == reflect.Float64 {
				args[i] = args[i].Index(0)
			}
		}
		if args[first].Kind() == args[second].Kind() {
			args[second] = args[first]
		}
		for _, result := range append(f.Call(args), args...) {
			fmt.Fprintf(sum, "%b", result.Interface())
		}
	}
	for n := vec.Lanes; n <= 256; n += vec.Lanes {
		run(n, 0, 0, (*rand.Rand).Float64)
		run(n, 0, 0, awkward)
	}
	for second := range f.Type().NumIn() {
		for first := range second {
			run(2*vec.Lanes, first, second, (*rand.Rand).Float64)
		}
	}
	return fmt.Sprintf("%x", sum.Sum(nil))
}

// No processor has both, so .ci/arm64 runs this twice.
func TestNEONAndAVX2AgreeInEveryBit(t *testing.T) {
	if *saveBits == "" && *compareBits == "" {
		t.Skip("it needs -save-bits on one processor, and then -compare-bits on the other")
	}
	if len(vec.Paths()) < 2 {
		t.Fatal("the processor has no vector path")
	}
	defer vec.Use(vec.Paths()[1])()
	if *saveBits != "" {
		digests := map[string]string{}
		for name, kernel := range kernels {
			digests[name] = digest(kernel)
		}
		text, _ := json.Marshal(digests) // a map of strings cannot fail
		if err := os.WriteFile(*saveBits, text, 0o644); err != nil {
			t.Fatal(err)
		}
		return
	}
	var saved map[string]string
	text, err := os.ReadFile(*compareBits)
	if err == nil {
		err = json.Unmarshal(text, &saved)
	}
	if err != nil {
		t.Fatal(err)
	}
	for name, kernel := range kernels {
		if digest(kernel) != saved[name] {
			t.Errorf("%s differs on %v", name, vec.Current())
		}
	}
}
