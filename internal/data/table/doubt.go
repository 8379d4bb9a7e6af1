package table

import (
	"fmt"
	"slices"
	"strings"
	"unicode"

	"github.com/bsmmcmc/bsmmcmc/internal/text"
	"github.com/bsmmcmc/bsmmcmc/internal/text/warn"
	"github.com/bsmmcmc/bsmmcmc/warning"
)

// first returns the first cell whose level passes the test, with the number of
// such cells and of such levels.
func (c *Column) first(test func(level string) bool) (e example, levels int) {
	passes := make([]bool, len(c.Levels))
	for code, level := range c.Levels {
		if passes[code] = test(level); passes[code] {
			levels++
		}
	}
	for i, code := range c.Codes {
		if code >= 0 && passes[code] {
			if e.count++; e.count == 1 {
				e.index, e.cell = i, c.Levels[code]
			}
		}
	}
	return e, levels
}

func isNumber(s string) bool { return readNumber([]byte(s)).valid != 0 }

// strayWords objects to a column that is numbers but for some cells: numbers
// fill half of it, or make up most of its levels.
func (ty *typer) strayWords(c *Column, s *survey) string {
	if s.numbers == 0 {
		return ""
	}
	_, distinct := c.first(isNumber)
	if s.numbers < s.words.count && (distinct < 3 || 2*distinct <= len(c.Levels)) {
		return ""
	}
	if dates := ty.dates(c); dates != "" {
		return dates
	}
	more, advice := "", "correct it, or read it as missing with `ReadOptions.NA`"
	if s.words.count > 1 {
		more = " (and " + text.Plural(s.words.count-1, "more such cell") + ")"
	}
	switch {
	case s.words.cell == c.Name:
		advice = "the header is repeated there, so delete that row"
	case s.words.index == 0 && s.words.count == 1:
		advice += ", or delete the row if it holds units"
	}
	return fmt.Sprintf("column %s holds numbers, but %s is not one%s; %s", text.Quote(c.Name), ty.show(s.words), more, advice)
}

// disguised objects to a column of text that is not categories: dates, or
// measurements with their units.
func (ty *typer) disguised(c *Column) string {
	if dates := ty.dates(c); dates != "" {
		return dates
	}
	// A few doses such as "10 mg" make a fair factor; many distinct ones do not.
	measures, levels := c.first(isMeasure)
	if 2*levels > len(c.Levels) && (levels > 12 || levels > 3 && 2*levels > measures.count) {
		odd, _ := c.first(func(level string) bool { return !isNumber(level) })
		return fmt.Sprintf("column %s holds numbers with units or symbols, such as %s; leave only the number in each cell", text.Quote(c.Name), ty.show(odd))
	}
	return ""
}

func (ty *typer) dates(c *Column) string {
	dates, levels := c.first(isDate)
	if 2*levels <= len(c.Levels) {
		return ""
	}
	return fmt.Sprintf("column %s seems to hold dates or times, such as %s, in a form that is not known; write them as 2024-01-31 or 2024-01-31 14:30:00",
		text.Quote(c.Name), ty.show(dates))
}

// isMeasure reports whether s is a number with a unit, a currency, a bound or
// an accountant's minus: 12 kg, $5, USD 5, <0.1, (3.5), 3.5-.
func isMeasure(s string) bool {
	start := strings.IndexFunc(s, unicode.IsDigit)
	if start < 0 {
		return false
	}
	end := start + len(s[start:]) - len(strings.TrimLeftFunc(s[start:], func(r rune) bool {
		return unicode.IsDigit(r) || unicode.IsSpace(r) || strings.ContainsRune(".,'", r)
	}))
	number := strings.TrimSpace(s[start:end])
	if !isNumber(number) || strings.ContainsFunc(strings.TrimRight(s[end:], "23"), unicode.IsDigit) || len(s)-end > 12 {
		return false
	}
	if strings.ContainsFunc(s[:start], unicode.IsLetter) { // site 12 is a label
		return !allDigits(number) && start <= 6 || strings.ContainsFunc(s[:start], func(r rune) bool { return unicode.Is(unicode.Sc, r) })
	}
	// So are 12b and 12-3.
	suffix := s[end:]
	lettered := len(suffix) == 1 && isDigit(s[end-1]) && unicode.IsLetter(rune(suffix[0]))
	hyphenated := len(suffix) > 1 && suffix[0] == '-'
	return start > 0 || !allDigits(number) || !lettered && !hyphenated
}

var months = [...]string{"january", "february", "march", "april", "may", "june", "july", "august", "september", "october", "november", "december"}

// isDate recognises the shapes of dates and times, whatever their order of day
// and month.
func isDate(s string) bool {
	if len(s) > 40 {
		return false
	}
	var shape []byte // 9 for one or two digits, Y for four, M for a month
	for s != "" {
		digits := len(s) - len(strings.TrimLeft(s, "0123456789"))
		letters := len(s) - len(strings.TrimLeftFunc(s, unicode.IsLetter))
		word := strings.ToLower(s[:letters])
		switch {
		case digits == 4:
			shape = append(shape, 'Y')
		case digits > 2:
			shape = append(shape, '?')
		case digits > 0:
			shape = append(shape, '9')
		case letters >= 3 && slices.ContainsFunc(months[:], func(m string) bool { return strings.HasPrefix(m, word) }):
			shape = append(shape, 'M')
		case word == "年" || word == "月" || letters == 0 && strings.IndexByte("-/.", s[0]) >= 0:
			shape = append(shape, '-')
		case letters > 0:
			shape = append(shape, '?')
		case s[0] != ',':
			shape = append(shape, s[0])
		}
		s = s[max(digits, letters, 1):]
	}
	return slices.ContainsFunc([]string{"Y-9-9", "9-9-Y", "9-9-9", "9-M-", "9 M Y", "9- M Y", "M 9 Y", "9MY", "9:9:9"}, func(start string) bool {
		return strings.HasPrefix(string(shape), start)
	})
}

// checkLevels points out a level that looks like a missing value.
func (ty *typer) checkLevels(c *Column) {
	if len(ty.opt.NA) > 0 {
		if e, _ := c.first(noNumber); e.count > 0 {
			ty.table.notef("column %s has %s, which is a level because `ReadOptions.NA` does not list it", text.Quote(c.Name), ty.show(e))
		}
		return
	}
	e, _ := c.first(func(level string) bool {
		return noNumber(level) || level[0] == '#' && strings.ContainsAny(level[len(level)-1:], "!?")
	})
	if e.count > 0 {
		ty.table.warn(warn.Name(c.Name).New(warning.MissingAsLevel,
			"column %s has %s, which was read as a level; if it means a missing value, name it with `ReadOptions.NA`", text.Quote(c.Name), ty.show(e)))
	}
}
