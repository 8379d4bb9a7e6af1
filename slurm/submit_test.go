//go:build linux

// Package slurm_test runs the scripts against a stand-in for sbatch. test.sh uses a real Slurm.
package slurm_test

import (
	"os"
	"os/exec"
	"path/filepath"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/bsmmcmc/bsmmcmc/internal/testkit"
)

func TestSubmit(t *testing.T) {
	if _, err := exec.LookPath("bash"); err != nil {
		t.Skip("the scripts need bash")
	}
	program := filepath.Join(t.TempDir(), "bsmmcmc")
	if out, err := exec.Command("go", "build", "-o", program, testkit.Root("cmd", "bsmmcmc")).CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, out)
	}
	testscript.Run(t, testscript.Params{
		Dir: "testdata",
		Setup: func(env *testscript.Env) error {
			env.Setenv("PATH", filepath.Dir(program)+":"+testkit.Root("slurm", "testdata", "bin")+":"+os.Getenv("PATH"))
			env.Setenv("SUBMIT", testkit.Root("slurm", "submit.sh"))
			env.Setenv("ROWERS", testkit.Root("testdata", "ais_rowers.csv"))
			return nil
		},
	})
}
