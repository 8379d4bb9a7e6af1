package chart

import (
	"math"
	"strconv"
	"strings"
)

// Axis is one direction of a chart.
type Axis struct {
	Label  string
	Lo, Hi float64
	Log    bool // values at or below 0 are left out
	Whole  bool // ticks fall on whole numbers only
	Bare   bool // no ticks
}

// Linear returns an axis that covers the finite values with a little room to spare.
func Linear(label string, values ...[]float64) Axis {
	return Axis{Label: label}.cover(values)
}

// Log is Linear on a logarithmic scale.
func Log(label string, values ...[]float64) Axis {
	return Axis{Label: label, Log: true}.cover(values)
}

func (a Axis) cover(values [][]float64) Axis {
	lo, hi := math.Inf(1), math.Inf(-1)
	for _, column := range values {
		for _, v := range column {
			if t := a.scale(v); finite(t) {
				lo, hi = min(lo, t), max(hi, t)
			}
		}
	}
	if lo > hi {
		lo, hi = 0, 1
	}
	room := 0.05*hi - 0.05*lo
	if size := max(math.Abs(lo), math.Abs(hi)); room <= 1e-12*size {
		room = 0.1 * size
		if room == 0 {
			room = 1
		}
	}
	a.Lo, a.Hi = lo-room, hi+room
	if a.Log {
		a.Lo, a.Hi = math.Pow(10, max(a.Lo, -307)), math.Pow(10, min(a.Hi, 307))
	}
	return a
}

func finite(v float64) bool { return !math.IsNaN(v) && !math.IsInf(v, 0) }

func (a Axis) scale(v float64) float64 {
	if a.Log {
		return math.Log10(v)
	}
	return v
}

// At returns the place of v: 0 at Lo and 1 at Hi.
func (a Axis) At(v float64) float64 {
	lo := a.scale(a.Lo)
	return (a.scale(v) - lo) / (a.scale(a.Hi) - lo)
}

// Value is the inverse of At.
func (a Axis) Value(at float64) float64 {
	t := (1-at)*a.scale(a.Lo) + at*a.scale(a.Hi)
	if a.Log {
		return math.Pow(10, t)
	}
	return t
}

type tick struct {
	at    float64
	label string
}

// ticks returns the densest round values whose labels keep apart on an axis of
// the given length in pixels; size says how much of that length a label takes.
func (a Axis) ticks(length float64, size func(label string) float64) []tick {
	if a.Bare || !finite(a.At(a.Hi)) {
		return nil
	}
	apart := func(ticks []tick) bool {
		for i := 1; i < len(ticks); i++ {
			if (ticks[i].at-ticks[i-1].at)*length < (size(ticks[i].label)+size(ticks[i-1].label))/2 {
				return false
			}
		}
		return len(ticks) <= 7
	}
	var fallback []tick
	for _, ticks := range a.candidates() {
		if len(ticks) >= 2 && apart(ticks) {
			return ticks
		}
		// One tick gives no scale, so failing a whole set take the ends of one.
		if len(ticks) > 0 && fallback == nil {
			fallback = ticks[:1]
		}
		if n := len(ticks); n > 2 && apart([]tick{ticks[0], ticks[n-1]}) {
			fallback = []tick{ticks[0], ticks[n-1]}
		}
	}
	return fallback
}

// candidates lists sets of ticks, from dense to sparse.
func (a Axis) candidates() (sets [][]tick) {
	if a.Log && a.Hi > 10*a.Lo {
		sets = append(sets, a.decades(1, 1, 2, 5), a.decades(1, 1, 3))
		for _, every := range []int{1, 2, 3, 5, 10, 20, 50, 100, 200} {
			sets = append(sets, a.decades(every, 1))
		}
		return sets
	}
	first := int(math.Floor(math.Log10(a.Hi-a.Lo))) - 1
	if a.Whole {
		first = max(first, 0)
	}
	for power := first; power < first+3; power++ {
		for _, digit := range []float64{1, 2, 5} {
			sets = append(sets, a.multiples(digit, power))
		}
	}
	return sets
}

// multiples puts a tick at each multiple of digit·10^power.
func (a Axis) multiples(digit float64, power int) (ticks []tick) {
	step := digit * math.Pow10(power)
	size := max(math.Abs(a.Lo), math.Abs(a.Hi))
	from := math.Ceil(a.Lo/step - 1e-9)
	for k := 0.0; k <= 100 && (from+k)*step <= a.Hi+1e-9*step; k++ {
		v := (from + k) * step
		label := strconv.FormatFloat(v, 'f', max(0, -power), 64)
		if v == 0 {
			label = "0"
		} else if size >= 1e6 || size < 1e-4 {
			label = scientific(v, int(math.Log10(size/step))+2)
		}
		ticks = append(ticks, tick{a.At(v), strings.ReplaceAll(label, "-", "−")})
	}
	return ticks
}

// decades puts ticks at digits·10^k, for each k that is a multiple of every.
func (a Axis) decades(every int, digits ...float64) (ticks []tick) {
	for k := int(math.Floor(math.Log10(a.Lo))); k <= int(math.Ceil(math.Log10(a.Hi))); k++ {
		for _, digit := range digits {
			v := digit * math.Pow10(k)
			if k%every != 0 || v < a.Lo || v > a.Hi {
				continue
			}
			label := strconv.FormatFloat(v, 'f', max(0, -k), 64)
			if k < -3 || k > 4 {
				label = strings.ReplaceAll(scientific(v, 1), "-", "−")
			}
			ticks = append(ticks, tick{a.At(v), label})
		}
	}
	return ticks
}

// scientific writes v as 2.5e6, with at most the given number of digits.
func scientific(v float64, digits int) string {
	mantissa, exponent, _ := strings.Cut(strconv.FormatFloat(v, 'e', digits, 64), "e")
	power, _ := strconv.Atoi(exponent)
	return strings.TrimSuffix(strings.TrimRight(mantissa, "0"), ".") + "e" + strconv.Itoa(power)
}
