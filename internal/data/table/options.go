package table

import (
	"fmt"
	"io"
	"strings"

	"github.com/bsmmcmc/bsmmcmc/internal/text"
)

// The limits on input, which docs/data.md states.
const (
	maxCell     = 1 << 20
	maxLine     = 64 << 20
	maxColumns  = 100_000
	maxExpanded = 2 << 30
	// Past freeExpanded bytes, input may be at most maxRatio times its
	// compressed size.
	freeExpanded = 64 << 20
	maxRatio     = 200
)

// Options override what Read would guess. The zero value guesses everything.
type Options struct {
	Delimiter string   // one character, or tab, space, comma, semicolon or pipe
	Decimal   string   // "." or ",", or point or comma
	Encoding  string   // a WHATWG label, such as utf-16, windows-1251 or shift_jis
	Sheet     string   // a worksheet's name, or its number from 1
	Dates     string   // dmy or mdy
	NA        []string // spellings of a missing value
	Stdin     io.Reader
	// Content, unless it is nil, is read in place of the file.
	Content *Content

	// Draws reads a table of draws: infinities are values, every line that
	// starts with # is a comment, and a stray word among numbers is an error.
	Draws bool
	// KeepEmpty keeps an empty row between data rows, as missing values.
	KeepEmpty bool
	// Verbatim, if set, says which columns to keep as text even if they hold
	// numbers. It is called, after the Chooser, with an index into the header.
	Verbatim func(column int) bool
	// Numeric says that all other columns are known to hold numbers.
	Numeric bool
	// Labels, if set, says as Verbatim does which columns are only used as
	// categories. Their dates stay as they are written.
	Labels func(column int) bool
}

// role is what a column is wanted for.
type role uint8

const (
	asValues role = iota
	asLabels
	asVerbatim
)

func (o Options) role(column int) role {
	switch {
	case o.Verbatim != nil && o.Verbatim(column):
		return asVerbatim
	case o.Draws || o.Labels != nil && o.Labels(column):
		return asLabels
	}
	return asValues
}

// A Chooser picks, by index, the columns to keep from a header. Read may call
// it with several guesses at the header, and goes on with the first that it
// accepts.
type Chooser func(header []string) ([]int, error)

// Validate reports an option that has no meaning.
func (o Options) Validate() error {
	if _, ok := o.delimiter(); !ok {
		return fmt.Errorf("`ReadOptions.Delimiter` %s: give one punctuation mark, or tab or space", text.Quote(o.Delimiter))
	}
	if _, ok := o.decimal(); !ok {
		return fmt.Errorf("`ReadOptions.Decimal` %s: give . or ,", text.Quote(o.Decimal))
	}
	if order := strings.ToLower(o.Dates); order != "" && order != "dmy" && order != "mdy" {
		return fmt.Errorf("`ReadOptions.Dates` %s: give dmy if the day comes first, or mdy if the month does", text.Quote(o.Dates))
	}
	if o.Encoding != "" && findEncoding(o.Encoding) == nil {
		return fmt.Errorf("`ReadOptions.Encoding` %s is not known: give a name such as utf-8, utf-16, windows-1252, windows-1251, gbk or shift_jis", text.Quote(o.Encoding))
	}
	return nil
}

// delimiter returns 0 where it is to be guessed.
func (o Options) delimiter() (byte, bool) {
	switch strings.ToLower(o.Delimiter) {
	case "":
		return 0, true
	case "tab", `\t`, "\t":
		return '\t', true
	case "space", "whitespace", " ":
		return ' ', true
	case "comma":
		return ',', true
	case "semicolon":
		return ';', true
	case "pipe":
		return '|', true
	}
	return o.Delimiter[0], len(o.Delimiter) == 1 && strings.ContainsAny(o.Delimiter, ",;|:~^!@$&*/\\=\x1f\x01")
}

// decimal returns 0 where it is to be guessed.
func (o Options) decimal() (marks, bool) {
	switch strings.ToLower(o.Decimal) {
	case "":
		return 0, true
	case ".", "point", "dot", "period":
		return point, true
	case ",", "comma":
		return comma, true
	}
	return 0, false
}
