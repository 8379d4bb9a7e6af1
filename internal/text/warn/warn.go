// Package warn makes warnings, and works on lists of them.
package warn

import (
	"fmt"
	"slices"

	"github.com/bsmmcmc/bsmmcmc/warning"
)

// maxRows keeps a warning about much of a large table from swelling run.json.
const maxRows = 1000

// Facts are what a warning is about: see warning.Warning.
type Facts struct {
	Names []string
	Rows  []int
	Value float64
}

// Name returns the facts of a warning about one parameter or column.
func Name(name string) Facts { return Facts{Names: []string{name}} }

// New returns a warning that has these facts.
func (f Facts) New(kind warning.Kind, format string, args ...any) warning.Warning {
	return warning.Warning{
		Kind: kind, Message: fmt.Sprintf(format, args...),
		Names: slices.Clone(f.Names), Rows: slices.Clone(f.Rows[:min(len(f.Rows), maxRows)]), Value: f.Value,
	}
}

// New returns a warning that has no facts but its kind.
func New(kind warning.Kind, format string, args ...any) warning.Warning {
	return Facts{}.New(kind, format, args...)
}

// Messages returns the warnings' sentences.
func Messages(list []warning.Warning) (messages []string) {
	for _, w := range list {
		messages = append(messages, w.Message)
	}
	return messages
}

// Kinds returns the warnings' kinds.
func Kinds(list []warning.Warning) (kinds []warning.Kind) {
	for _, w := range list {
		kinds = append(kinds, w.Kind)
	}
	return kinds
}

// Contains reports whether a list has a warning that says the same as w.
func Contains(list []warning.Warning, w warning.Warning) bool {
	return slices.ContainsFunc(list, func(other warning.Warning) bool { return other.Message == w.Message })
}

// Distinct joins lists, and drops repeats.
func Distinct(lists ...[]warning.Warning) (out []warning.Warning) {
	for _, w := range slices.Concat(lists...) {
		if !Contains(out, w) {
			out = append(out, w)
		}
	}
	return out
}

// Reword returns a copy of the list, with each message changed.
func Reword(list []warning.Warning, change func(message string) string) []warning.Warning {
	out := slices.Clone(list)
	for i := range out {
		out[i].Message = change(out[i].Message)
	}
	return out
}

// Has reports whether a list has a warning of any of some kinds.
func Has(list []warning.Warning, kinds ...warning.Kind) bool {
	return slices.ContainsFunc(list, func(w warning.Warning) bool { return slices.Contains(kinds, w.Kind) })
}
