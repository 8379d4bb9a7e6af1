package table

import (
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"
	"time"
)

const daySeconds = 24 * 60 * 60

// moment is what a cell says as a date, a time, or both.
type moment struct {
	year, month, day int
	dated            bool
	// unordered says that day and month are in the order written, and may be swapped.
	unordered bool
	shortYear bool
	// yearFirst says that it is like 24-01-02, which could also start with its year.
	yearFirst bool
	// vague says that it is like 1:20 or "7 days", which may be labels.
	vague   bool
	zoned   bool
	seconds float64 // since midnight, in UTC if it is zoned
}

type dateShapes struct{ numeric, dayFirst, monthFirst, clock, span *regexp.Regexp }

// shapes are compiled on first use, as most files have no dates. They match lower case.
var shapes = sync.OnceValue(func() dateShapes {
	const (
		weekday = `^(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? )?`
		day     = `(\d\d?)(?:st|nd|rd|th)?`
		rest    = `(?:(?:t|,? +|:|_)(\d.*))?$`
	)
	return dateShapes{
		numeric:    regexp.MustCompile(weekday + `(\d{4}|\d\d?)([-/.年]) ?(\d\d?|[a-z]{3,9})([-/.月]) ?(\d{4}|\d\d?)[日.]?` + rest),
		dayFirst:   regexp.MustCompile(weekday + day + `\.?[-/ ]?([a-z]{3,9})\.?,?[-/ ]?(\d{4}|\d\d)` + rest),
		monthFirst: regexp.MustCompile(weekday + `([a-z]{3,9})\.?[-/ ]` + day + `(?:, ?|[-/ ])(\d{4}|\d\d)` + rest),
		clock:      regexp.MustCompile(`^(\d{1,6}):([0-5]\d)(?::([0-5]\d(?:[.,]\d+)?))? ?(?:([ap])\.?m\.?)? ?(z|utc|gmt)?(?:([-+])([01]\d):?([0-5]\d)?)?$`),
		span:       regexp.MustCompile(`^(-?\d{1,6}) days?(?:,? \+?(\d.*))?$`),
	}
})

// parseMoment reads a date with an optional time, a time of day, or a duration such as
// 36:00:00 or pandas's "2 days 12:00:00". It does not check that the date exists.
func parseMoment(s string) (m moment, ok bool) {
	if !mayBeMoment(s) {
		return m, false
	}
	s = strings.ToLower(strings.Join(strings.Fields(s), " "))
	re := shapes()
	if p := re.span.FindStringSubmatch(s); p != nil {
		m.vague = p[2] == ""
		ok = p[2] == "" || m.readClock(p[2], true)
		m.seconds += float64(digitsOf(p[1])) * daySeconds
		return m, ok
	}
	var year, clock string
	if p := re.numeric.FindStringSubmatch(s); p != nil && (p[2] == p[4] || p[2] == "年") {
		m.month, clock = monthOf(p[3]), p[6]
		if len(p[1]) == 4 || p[2] == "年" {
			year, m.day = p[1], digitsOf(p[5])
		} else {
			year, m.day, m.unordered = p[5], digitsOf(p[1]), allDigits(p[3])
			m.yearFirst = m.unordered && p[2] == "-" && len(p[1]) == 2 && len(year) == 2
		}
	} else if p := re.dayFirst.FindStringSubmatch(s); p != nil {
		m.day, m.month, year, clock = digitsOf(p[1]), monthOf(p[2]), p[3], p[4]
	} else if p := re.monthFirst.FindStringSubmatch(s); p != nil {
		m.month, m.day, year, clock = monthOf(p[1]), digitsOf(p[2]), p[3], p[4]
	} else {
		clock, negative := strings.CutPrefix(s, "-")
		if ok = m.readClock(clock, false); negative {
			m.seconds = -m.seconds
		}
		return m, ok
	}
	m.dated, m.year, m.shortYear = true, digitsOf(year), len(year) == 2
	if m.shortYear {
		if m.year += 1900; m.year < 1969 { // as POSIX has it
			m.year += 100
		}
	}
	return m, len(year) > 1 && m.month > 0 && (clock == "" || m.readClock(clock, true))
}

// mayBeMoment spares most labels the regular expressions, and a run their compiling.
func mayBeMoment(s string) bool {
	const starts = "jan feb mar apr may jun jul aug sep oct nov dec mon tue wed thu fri sat sun"
	if len(s) < 4 || len(s) > 60 || !strings.ContainsAny(s, "0123456789") {
		return false
	}
	return isDigit(s[0]) || s[0] == '-' || strings.Contains(starts, strings.ToLower(s[:3]))
}

// digitsOf returns 0 for an optional part that is absent.
func digitsOf(s string) int {
	n, _ := strconv.Atoi(s)
	return n
}

// monthOf reads a month's number or its English name; it returns 0 for another word.
func monthOf(s string) int {
	if allDigits(s) {
		return digitsOf(s)
	}
	return 1 + slices.IndexFunc(months[:], func(month string) bool { return strings.HasPrefix(month, s) })
}

func (m *moment) readClock(s string, withinDay bool) bool {
	p := shapes().clock.FindStringSubmatch(s)
	if p == nil {
		return false
	}
	hours, minutes := digitsOf(p[1]), digitsOf(p[2])
	seconds, _ := strconv.ParseFloat(strings.Replace(p[3], ",", ".", 1), 64) // 0 if absent
	// Without seconds, 45:10 is more likely minutes than hours.
	if p[4] != "" && hours > 12 || hours > 24 && (withinDay || p[3] == "") {
		return false
	}
	m.vague = !withinDay && len(s) == len(p[1])+3 && p[1][0] != '0' && p[2][0] != '0'
	switch p[4] {
	case "a":
		hours %= 12
	case "p":
		hours = hours%12 + 12
	}
	offset := 60*digitsOf(p[7]) + digitsOf(p[8])
	if p[6] == "-" {
		offset = -offset
	}
	m.zoned = p[5] != "" || p[6] != ""
	m.seconds = float64(60*(60*hours+minutes-offset)) + seconds
	return withinDay || p[6] == "" // 09:00-10:00 is a period, not a time and its zone
}

// days counts from 1970-01-01, or from 0:00 if there is no date. It is false if there is no such date.
func (m moment) days(monthFirst bool) (float64, bool) {
	if !m.dated {
		return m.seconds / daySeconds, true
	}
	if m.unordered && monthFirst {
		m.day, m.month = m.month, m.day
	}
	t := time.Date(m.year, time.Month(m.month), m.day, 0, 0, 0, 0, time.UTC)
	return (float64(t.Unix()) + m.seconds) / daySeconds, t.Day() == m.day && int(t.Month()) == m.month
}

// stamp writes a date as ISO 8601 does, with the time unless it is midnight.
func stamp(t time.Time) string {
	return strings.TrimSuffix(t.UTC().Format("2006-01-02 15:04:05.999999999"), " 00:00:00")
}

// elapsed writes a time of day, or a duration whose hours may pass 24.
func elapsed(d time.Duration) string {
	if d < 0 {
		return "-" + elapsed(max(-d, 0))
	}
	hours := strconv.Itoa(int(d / time.Hour))
	if len(hours) == 1 {
		hours = "0" + hours
	}
	return hours + time.Time{}.Add(d%time.Hour).Format(":04:05.999999999")
}
