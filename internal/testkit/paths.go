package testkit

import (
	"testing"

	"github.com/bsmmcmc/bsmmcmc/internal/numeric/vec"
)

// EachPath runs a subtest on each form of the vector kernel that the processor
// has. Neither it nor its caller may be parallel.
func EachPath(t *testing.T, test func(t *testing.T)) {
	t.Helper()
	for _, path := range vec.Paths() {
		t.Run(path.String(), func(t *testing.T) {
			t.Cleanup(vec.Use(path))
			test(t)
		})
	}
}
