// Package text prepares users' names and values for messages and terminals.
package text

import (
	"fmt"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"
	"golang.org/x/text/width"
)

// Clean spells out, as in Go source, every character that could drive a
// terminal or reorder a line: controls (line ends too), bidirectional
// overrides and bytes that are not UTF-8.
func Clean(s string) string {
	if utf8.ValidString(s) && !strings.ContainsFunc(s, harmful) {
		return s
	}
	var b strings.Builder
	for len(s) > 0 {
		r, size := utf8.DecodeRuneInString(s)
		if harmful(r) || r == utf8.RuneError && size == 1 {
			quoted := strconv.QuoteToASCII(s[:size])
			b.WriteString(quoted[1 : len(quoted)-1])
		} else {
			b.WriteString(s[:size])
		}
		s = s[size:]
	}
	return b.String()
}

func harmful(r rune) bool {
	return unicode.IsControl(r) || r >= 0x2028 && r <= 0x202e || r >= 0x2066 && r <= 0x2069
}

// Quote returns s clean, in double quotes, and cut short if it is long.
func Quote(s string) string { return `"` + Short(s) + `"` }

// Short returns s clean, and cut short if it is long.
func Short(s string) string {
	const longest = 60
	count := 0
	for i := range s {
		if count++; count > longest {
			return Clean(s[:i]) + "…"
		}
	}
	return Clean(s)
}

// Width returns the number of terminal cells that s takes.
func Width(s string) int {
	n := 0
	for _, r := range s {
		switch kind := width.LookupRune(r).Kind(); {
		case unicode.In(r, unicode.Mn, unicode.Me, unicode.Cf, unicode.Cc):
		case kind == width.EastAsianWide || kind == width.EastAsianFullwidth:
			n += 2
		default:
			n++
		}
	}
	return n
}

// Fold returns a key that is the same for texts that differ only in case,
// runs of spaces, invisible characters or Unicode form.
func Fold(s string) string {
	s = strings.Map(func(r rune) rune {
		if unicode.Is(unicode.Cf, r) {
			return -1
		}
		return unicode.ToLower(unicode.ToUpper(r))
	}, norm.NFKC.String(s))
	return strings.Join(strings.Fields(s), " ")
}

// Plural returns a count with its regular noun: "1 row", "3 rows".
func Plural(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return strconv.Itoa(n) + " " + noun + "s"
}

// Rows names the first few of some rows: "row 3", "rows 3 and 7",
// "rows 3, 7, 9, 12, 20 and 4 more".
func Rows(rows []int) string {
	switch len(rows) {
	case 0:
		return "no rows"
	case 1:
		return "row " + strconv.Itoa(rows[0])
	}
	return "rows " + list(rows, 5, strconv.Itoa)
}

// List quotes the first dozen of some names: `"a", "b" and "c"`.
func List(names []string) string { return list(names, 12, Quote) }

// Choices joins alternatives: "a, b or c".
func Choices(words []string) string {
	if last := len(words) - 1; last > 0 {
		return strings.Join(words[:last], ", ") + " or " + words[last]
	}
	return strings.Join(words, "")
}

func list[T any](items []T, most int, show func(T) string) string {
	var parts []string
	for _, item := range items[:min(most, len(items))] {
		parts = append(parts, show(item))
	}
	if len(items) > most {
		parts = append(parts, fmt.Sprintf("%d more", len(items)-most))
	}
	last := len(parts) - 1
	if last < 1 {
		return strings.Join(parts, "")
	}
	return strings.Join(parts[:last], ", ") + " and " + parts[last]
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
