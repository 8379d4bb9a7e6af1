package cli

import (
	"github.com/bsmmcmc/bsmmcmc/internal/text/jsonx"
	"github.com/bsmmcmc/bsmmcmc/internal/text/page"
	"github.com/bsmmcmc/bsmmcmc/internal/text/warn"
	"github.com/bsmmcmc/bsmmcmc/warning"
)

// Objects returns a table's rows for JSON, keyed by its columns' names.
func Objects(t page.Source) []jsonx.Object {
	rows, names := make([]jsonx.Object, t.Len()), t.Names()
	for i := range rows {
		rows[i] = make(jsonx.Object, len(names))
		for j, name := range names {
			rows[i][j] = jsonx.Field{Key: name, Value: t.Value(i, j)}
		}
	}
	return rows
}

// WithWarnings adds the keys warnings and warning_kinds, which are in one order.
func WithWarnings(o jsonx.Object, list []warning.Warning) jsonx.Object {
	list = warn.Distinct(warn.Reword(list, Spell))
	return o.With("warnings", warn.Messages(list)).With("warning_kinds", warn.Kinds(list))
}

// WithNotes adds the key notes.
func WithNotes(o jsonx.Object, notes []string) jsonx.Object {
	spelled := make([]string, len(notes))
	for i, note := range notes {
		spelled[i] = Spell(note)
	}
	return o.With("notes", spelled)
}
