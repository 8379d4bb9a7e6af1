// Package frontend lets a program with an interface of its own, which today is
// the command line, follow the library's work. It puts Hooks in the context of a
// call, as net/http/httptrace does, so the public API need not grow for it.
//
// The library knows no flags. Its messages name an option as Go code does, in
// backquotes: `Model.Range`. A front end's Spell gives it the name that its own
// users type.
package frontend

import (
	"context"
	"fmt"

	"github.com/bsmmcmc/bsmmcmc/warning"
)

// Hooks are what a front end supplies. Any may be nil.
type Hooks struct {
	// Command is the command line, which a run records.
	Command []string
	// Spell rewrites the names of options in text that is stored: in run.json and in
	// a report. The front end spells what it prints itself.
	Spell func(string) string
	// Note and Warn hear of what a user should know before long work begins. The
	// result has those warnings too.
	Note func(notes ...string)
	Warn func(warnings ...warning.Warning)
	// Saving is called before work that saves itself when its context ends. From
	// then on, the process should let it finish.
	Saving func()
	// Progress begins some tasks that run side by side.
	Progress func(tasks ...string) Progress
}

// Progress follows tasks. It is safe for concurrent use.
type Progress interface {
	// Set says how far a task has come. A status, if given, stands for the count.
	Set(task, done, total int, status string)
	Close()
}

type unwatched struct{}

func (unwatched) Set(int, int, int, string) {}
func (unwatched) Close()                    {}

type key struct{}

// With returns a context that carries hooks, in place of any that it had.
func With(ctx context.Context, hooks Hooks) context.Context {
	return context.WithValue(ctx, key{}, hooks)
}

// From returns a context's hooks. Those that were not given do nothing.
func From(ctx context.Context) Hooks {
	h, _ := ctx.Value(key{}).(Hooks)
	if h.Spell == nil {
		h.Spell = func(s string) string { return s }
	}
	if h.Note == nil {
		h.Note = func(...string) {}
	}
	if h.Warn == nil {
		h.Warn = func(...warning.Warning) {}
	}
	if h.Saving == nil {
		h.Saving = func() {}
	}
	if h.Progress == nil {
		h.Progress = func(...string) Progress { return unwatched{} }
	}
	return h
}

// OptionError is a mistake in the options of a call, whatever the data.
type OptionError struct{ error }

func (e OptionError) Unwrap() error { return e.error }

// BadOption marks an error, unless it is nil, as an OptionError.
func BadOption(err error) error {
	if err == nil {
		return nil
	}
	return OptionError{err}
}

// BadOptionf formats an OptionError.
func BadOptionf(format string, args ...any) error { return BadOption(fmt.Errorf(format, args...)) }

// Interruption is the error of a context that ended work which is saved.
type Interruption struct {
	Cause error
	// Advice is a sentence on how to go on.
	Advice string
}

func (i Interruption) Error() string { return i.Cause.Error() + ". " + i.Advice }
func (i Interruption) Unwrap() error { return i.Cause }

// Resume names, for a message, the call that finishes the run in a folder.
func Resume(dir string) string { return fmt.Sprintf("`Resume(%q)`", dir) }

// Extend names the call that takes its chains to a number of draws.
func Extend(dir string, draws int) string { return fmt.Sprintf("`Resume(%q, Draws: %d)`", dir, draws) }
