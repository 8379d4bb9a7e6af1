package runs

import (
	"slices"

	"github.com/bsmmcmc/bsmmcmc/internal/text/warn"
	"github.com/bsmmcmc/bsmmcmc/warning"
)

// WarningList is the stored form of some warnings: three lists in one order.
type WarningList struct {
	Sentences []string `json:"warnings"`
	// Format version 1 has neither of these.
	Kinds []warning.Kind `json:"warning_kinds"`
	Facts []WarningFacts `json:"warning_facts"`
}

// WarningFacts is the stored form of a warning's facts.
type WarningFacts struct {
	Names []string `json:"names,omitempty"`
	Rows  []int    `json:"rows,omitempty"`
	Value float64  `json:"value,omitempty"`
}

func newWarningList(list []warning.Warning) WarningList {
	return WarningList{warn.Messages(list), warn.Kinds(list), pluck(list, func(w warning.Warning) WarningFacts {
		return WarningFacts{w.Names, w.Rows, w.Value}
	})}
}

// Warnings returns a copy of the warnings.
func (l WarningList) Warnings() (list []warning.Warning) {
	for i, sentence := range l.Sentences {
		var facts WarningFacts
		if len(l.Facts) == len(l.Sentences) {
			facts = l.Facts[i]
		}
		kind := version1Kind
		if len(l.Kinds) == len(l.Sentences) {
			kind = func(string) warning.Kind { return l.Kinds[i] }
		}
		list = append(list, warn.Facts(facts).New(kind(sentence), "%s", sentence))
	}
	return list
}

// SetWarnings gives the record the warnings of its data, and then those of its
// model and its estimates. All, and the notes, are stored as spell words them.
func (r *Record) SetWarnings(spell func(string) string, list []warning.Warning) {
	ofData := warn.Reword(r.Source.Warnings(), spell)
	r.Source.WarningList, r.Source.Notes = newWarningList(ofData), pluck(r.Source.Notes, spell)
	r.WarningList = newWarningList(warn.Distinct(ofData, warn.Reword(list, spell)))
}

// FitWarnings returns the run's warnings but for those about reading its data.
// They bear on all that is computed from the run.
func (r *Record) FitWarnings() []warning.Warning {
	return slices.DeleteFunc(r.Warnings(), func(w warning.Warning) bool { return slices.Contains(r.Source.Sentences, w.Message) })
}
