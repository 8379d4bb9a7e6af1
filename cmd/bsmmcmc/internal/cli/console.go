// Package cli is how the command talks: JSON, notes, warnings,
// progress bars and files of results.
package cli

import (
	"bufio"
	"fmt"
	"io"
	"os"
	"strings"

	"golang.org/x/term"

	"github.com/bsmmcmc/bsmmcmc/internal/text"
	"github.com/bsmmcmc/bsmmcmc/internal/text/jsonx"
	"github.com/bsmmcmc/bsmmcmc/internal/text/page"
	"github.com/bsmmcmc/bsmmcmc/internal/text/warn"
	"github.com/bsmmcmc/bsmmcmc/warning"
)

// Console sends results to Out, and everything else to Err.
type Console struct {
	Out, Err io.Writer
	// JSON prints results as JSON. Quiet drops notes and progress, but not warnings.
	JSON, Quiet bool

	warnings []warning.Warning
}

// Width returns the columns of the terminal that shows the results, or 80 if there is none.
func (c *Console) Width() int {
	if f, ok := c.Out.(*os.File); ok {
		if width, _, err := term.GetSize(int(f.Fd())); err == nil && width > 0 {
			return width
		}
	}
	return page.Usual
}

// Note says how something was done.
func (c *Console) Note(notes ...string) {
	for _, note := range notes {
		if !c.Quiet {
			fmt.Fprintln(c.Err, "note:", text.Clean(Spell(note)))
		}
	}
}

// Warn says what to check or to do. Each warning is shown once.
func (c *Console) Warn(warnings ...warning.Warning) {
	for _, w := range warn.Reword(warnings, Spell) {
		if !warn.Contains(c.warnings, w) {
			c.warnings = append(c.warnings, w)
			fmt.Fprintln(c.Err, "warning:", text.Clean(w.Message))
		}
	}
}

// Warned reports whether there has been a warning.
func (c *Console) Warned() bool { return len(c.warnings) > 0 }

// Error shows an error, which may have several lines.
func (c *Console) Error(err error) {
	lines := strings.Split(Spell(err.Error()), "\n")
	for i := range lines {
		lines[i] = text.Clean(lines[i])
	}
	fmt.Fprintln(c.Err, "error:", strings.Join(lines, "\n"))
}

// Print shows a result: value as JSON (see package jsonx) if that was asked for,
// and otherwise what write puts on the page.
func (c *Console) Print(value any, write func(p *page.Page)) error {
	out := bufio.NewWriter(c.Out)
	if c.JSON {
		data, err := jsonx.Marshal(value)
		if err != nil {
			return err
		}
		_, _ = out.Write(data) // Flush reports it.
	} else {
		write(page.New(out))
	}
	if err := out.Flush(); err != nil {
		return fmt.Errorf("cannot print the result: %w", err)
	}
	return nil
}
