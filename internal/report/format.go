package report

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/bsmmcmc/bsmmcmc/internal/engine"
	"github.com/bsmmcmc/bsmmcmc/internal/engine/family"
	"github.com/bsmmcmc/bsmmcmc/internal/report/markup"
	"github.com/bsmmcmc/bsmmcmc/internal/text/page"
)

// none stands for a figure that does not exist.
const none = "–"

func finite(v float64) bool { return !math.IsNaN(v) && !math.IsInf(v, 0) }

// fixed writes v with a number of decimals, and a true minus sign.
func fixed(v float64, decimals int) string {
	if !finite(v) {
		return none
	}
	return strings.ReplaceAll(page.Fixed(v, decimals), "-", "−")
}

// digits writes v with at least the given number of significant digits.
func digits(v float64, significant int) string {
	size := math.Abs(v)
	switch {
	case !finite(v):
		return none
	case v == 0:
		return "0"
	case size < 1e-4 || size >= 1e7:
		s := strconv.FormatFloat(v, 'e', significant-1, 64)
		return strings.NewReplacer("e-0", "e−", "e+0", "e", "e+", "e", "-", "−").Replace(s)
	}
	return fixed(v, max(0, significant-1-int(math.Floor(math.Log10(size)))))
}

func number(v float64) string { return digits(v, 3) }

// interval is an estimate with its bounds.
type interval struct{ value, lo, hi float64 }

func (i interval) bounded() bool { return finite(i.lo) && finite(i.hi) }

// show writes v with enough digits to tell the ends of the interval apart.
func (i interval) show(v float64) string {
	needed := math.Floor(math.Log10(math.Abs(v))) - math.Floor(math.Log10(i.hi-i.lo)) + 1
	if !finite(needed) {
		return number(v)
	}
	return digits(v, int(min(max(needed, 3), 6)))
}

// cell writes the bounds for a table, where they may break only in the middle.
func (i interval) cell() markup.HTML {
	if !i.bounded() {
		return none
	}
	return markup.F(`<span>%s to</span> <span>%s</span>`, i.show(i.lo), i.show(i.hi))
}

// count writes a whole number with commas between its thousands.
func count(n int) string {
	s := strconv.Itoa(n)
	for at := len(s) - 3; at > 0; at -= 3 {
		s = s[:at] + "," + s[at:]
	}
	return s
}

// rounded is count for a figure that may not exist.
func rounded(v float64) string {
	if !finite(v) {
		return none
	}
	return count(int(math.Round(v)))
}

// counted returns a count with its regular noun: "1 row", "3,000 rows".
func counted(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return count(n) + " " + noun + "s"
}

func percent(share float64) string {
	return page.Percent(share) + "%"
}

// sentence turns an error or a warning into a sentence. A first word that is
// the name of a parameter or a family keeps its case.
func sentence(s string) string {
	first, _, _ := strings.Cut(s, " ")
	name := slices.Contains(append(family.Names(), engine.Phi, engine.Theta, engine.Zoi, engine.Coi), first) ||
		strings.ContainsFunc(first, func(r rune) bool { return r < 'a' || r > 'z' })
	if first != "" && !name {
		s = strings.ToUpper(s[:1]) + s[1:]
	}
	if !strings.HasSuffix(s, ".") && !strings.HasSuffix(s, "?") {
		s += "."
	}
	return s
}

// series joins phrases as "a, b and c".
func series(phrases []string) string {
	if n := len(phrases); n > 1 {
		return strings.Join(phrases[:n-1], ", ") + " and " + phrases[n-1]
	}
	return strings.Join(phrases, "")
}

// firstFew is series for at most the first few of some phrases.
func firstFew(phrases []string, few int) string {
	if more := len(phrases) - few; more > 1 {
		return series(append(phrases[:few:few], count(more)+" more"))
	}
	return series(phrases)
}
