// Package cli is how the command talks: tables, numbers, JSON, notes, warnings,
// progress bars and files of results.
package cli

import (
	"bufio"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/bsmmcmc/bsmmcmc/internal/text"
	"github.com/bsmmcmc/bsmmcmc/internal/text/jsonx"
)

// Console sends results to Out, and everything else to Err.
type Console struct {
	Out, Err io.Writer
	// JSON prints results as JSON. Quiet drops notes and progress, but not warnings.
	JSON, Quiet bool

	warnings []string
}

// Note says how something was done.
func (c *Console) Note(notes ...string) {
	for _, note := range notes {
		if !c.Quiet {
			fmt.Fprintln(c.Err, "note:", text.Clean(note))
		}
	}
}

// Warn says what to check or to do. Each warning is shown once.
func (c *Console) Warn(warnings ...string) {
	for _, warning := range warnings {
		if !slices.Contains(c.warnings, warning) {
			c.warnings = append(c.warnings, warning)
			fmt.Fprintln(c.Err, "warning:", text.Clean(warning))
		}
	}
}

// Warnings returns the warnings given so far.
func (c *Console) Warnings() []string { return c.warnings }

// Error shows an error, which may have several lines.
func (c *Console) Error(err error) {
	lines := strings.Split(err.Error(), "\n")
	for i := range lines {
		lines[i] = text.Clean(lines[i])
	}
	fmt.Fprintln(c.Err, "error:", strings.Join(lines, "\n"))
}

// Print shows a result: value as JSON (see package jsonx) if that was asked for,
// and otherwise what page writes.
func (c *Console) Print(value any, page func(p *Page)) error {
	out := bufio.NewWriter(c.Out)
	if c.JSON {
		data, err := jsonx.Marshal(value)
		if err != nil {
			return err
		}
		_, _ = out.Write(data) // Flush reports it.
	} else {
		page(&Page{out})
	}
	if err := out.Flush(); err != nil {
		return fmt.Errorf("cannot print the result: %w", err)
	}
	return nil
}

// Command returns a command line as it would be typed in a shell.
func Command(words ...string) string {
	quoted := make([]string, len(words))
	for i, word := range words {
		quoted[i] = word
		if word == "" || strings.ContainsAny(word, " \t\n'\"`$&|;<>()[]{}*?!#~^\\") {
			quoted[i] = "'" + strings.ReplaceAll(word, "'", `'\''`) + "'"
		}
	}
	return strings.Join(quoted, " ")
}
