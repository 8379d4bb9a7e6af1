package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"os/exec"
	"strconv"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/bsmmcmc/bsmmcmc/internal/testkit"
)

func TestMain(m *testing.M) {
	testscript.Main(m, map[string]func(){"bsmmcmc": main})
}

// TestScripts runs the files in testdata/script. In them $ROWERS is the rowers'
// data and $ROOT the repository, and beside testscript's own commands there are:
//
//	exits CODE ARG...       run bsmmcmc and expect that exit code
//	json PATH VALUE         expect a value in the JSON on stdout, such as parameters.0.name
//	json PATH LOW HIGH      expect a number within bounds; a PATH that ends in # is a length
func TestScripts(t *testing.T) {
	testscript.Run(t, testscript.Params{
		Dir:                 "testdata/script",
		RequireExplicitExec: true,
		Setup: func(env *testscript.Env) error {
			env.Setenv("ROWERS", testkit.Root("testdata", "ais_rowers.csv"))
			env.Setenv("ROOT", testkit.Root())
			return nil
		},
		Cmds: map[string]func(*testscript.TestScript, bool, []string){
			"exits": scriptExits,
			"json":  scriptJSON,
		},
	})
}

func scriptExits(ts *testscript.TestScript, neg bool, args []string) {
	if neg || len(args) == 0 {
		ts.Fatalf("usage: exits CODE ARG...")
	}
	code, err := 0, ts.Exec("bsmmcmc", args[1:]...)
	if exit, ok := errors.AsType[*exec.ExitError](err); ok {
		code = exit.ExitCode()
	} else {
		ts.Check(err)
	}
	if strconv.Itoa(code) != args[0] {
		ts.Fatalf("exit code %d, want %s", code, args[0])
	}
}

func scriptJSON(ts *testscript.TestScript, neg bool, args []string) {
	if neg || len(args) < 2 || len(args) > 3 {
		ts.Fatalf("usage: json PATH VALUE, or json PATH LOW HIGH")
	}
	var value any
	ts.Check(json.Unmarshal([]byte(ts.ReadFile("stdout")), &value))
	for key := range strings.SplitSeq(args[0], ".") {
		found := false
		switch v := value.(type) {
		case map[string]any:
			value, found = v[key]
		case []any:
			if i, err := strconv.Atoi(key); err == nil && i < len(v) {
				value, found = v[i], true
			} else if key == "#" {
				value, found = float64(len(v)), true
			}
		}
		if !found {
			ts.Fatalf("the JSON has no %s", args[0])
		}
	}
	if value == nil {
		value = "null"
	}
	matches := fmt.Sprint(value) == args[1]
	if len(args) == 3 {
		number, isNumber := value.(float64)
		low, err := strconv.ParseFloat(args[1], 64)
		ts.Check(err)
		high, err := strconv.ParseFloat(args[2], 64)
		ts.Check(err)
		matches = isNumber && low <= number && number <= high
	}
	if !matches {
		ts.Fatalf("%s is %v, want %s", args[0], value, strings.Join(args[1:], " to "))
	}
}
