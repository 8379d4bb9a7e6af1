package page

import (
	"math"
	"strconv"
	"strings"
)

// Missing stands in a table for a value that does not exist.
const Missing = "-"

// Number shows x to four significant digits, or as a whole number up to a
// million. NaN and the infinities are Missing.
func Number(x float64) string {
	if x-x != 0 {
		return Missing
	}
	if x == 0 {
		return "0"
	}
	scientific := strconv.FormatFloat(x, 'e', 3, 64)
	exponent, _ := strconv.Atoi(scientific[strings.IndexByte(scientific, 'e')+1:])
	if exponent < -4 || exponent > 5 {
		return scientific
	}
	return Fixed(x, max(3-exponent, 0))
}

// Fixed shows x with the given decimals. NaN and the infinities are Missing.
func Fixed(x float64, decimals int) string {
	if x-x != 0 {
		return Missing
	}
	if math.Abs(x) >= 1e15 {
		return Number(x)
	}
	s := strconv.FormatFloat(x, 'f', decimals, 64)
	if strings.Trim(s, "-0.") == "" {
		return strings.TrimPrefix(s, "-")
	}
	return s
}

// Within is Number with as many more digits as it takes to resolve a tenth of
// spread, so that the ends of a narrow interval do not look alike.
func Within(x, spread float64) string {
	digits := math.Floor(math.Log10(math.Abs(x))) - math.Floor(math.Log10(spread)) + 2
	if !(digits > 4) || math.IsInf(digits, 0) {
		return Number(x)
	}
	if size := math.Abs(x); size < 1e-4 || size >= 1e6 {
		return strconv.FormatFloat(x, 'e', int(min(digits, 15))-1, 64)
	}
	return Fixed(x, max(int(min(digits, 15)-math.Floor(math.Log10(math.Abs(x))))-1, 0))
}

// Percent spells 100 times a probability, without the noise of rounding.
func Percent(p float64) string { return strconv.FormatFloat(100*p, 'g', 14, 64) }

// Share shows a share as a percentage, with its sign.
func Share(share float64) string { return strconv.FormatFloat(100*share, 'g', 6, 64) + "%" }
