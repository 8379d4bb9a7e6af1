package cli

import (
	"strings"
	"testing"

	"github.com/bsmmcmc/bsmmcmc/internal/text/warn"
	"github.com/bsmmcmc/bsmmcmc/warning"
)

func TestQuietKeepsWarningsAndShowsEachOnce(t *testing.T) {
	var out strings.Builder
	c := &Console{Err: &out, Quiet: true}
	c.Note("a note")
	c.Warn(warn.New(warning.Other, "one\n"), warn.New(warning.Other, "two"), warn.New(warning.Other, "one\n"))
	if got, want := out.String(), "warning: one\\n\nwarning: two\n"; got != want || !c.Warned() {
		t.Errorf("got %q, want %q", got, want)
	}
}
