package table

import (
	"bytes"
	"math"
	"strconv"
	"strings"
)

// marks is a set of decimal marks.
type marks uint8

const (
	point marks = 1 << iota
	comma
	either = point | comma
)

// reading is what a cell says as a number, under each decimal mark. "1,234"
// is a number under both, and not the same one.
type reading struct {
	valid            marks
	asPoint, asComma float64
	percent          bool
}

func isDigit(b byte) bool { return '0' <= b && b <= '9' }

// plainNumber reads a number as programs write it, such as -1.5e3. Unlike
// strconv, it takes no hexadecimal, underscores or words. A number too large
// for a float64 is an infinity.
func plainNumber(cell []byte) (float64, bool) {
	if len(cell) == 0 {
		return 0, false
	}
	if v, n := scanDecimal(cell); n == len(cell) {
		return v, true
	}
	for _, b := range cell {
		if !isDigit(b) && b != '.' && b != '-' && b != '+' && b != 'e' && b != 'E' {
			return 0, false
		}
	}
	v, err := strconv.ParseFloat(string(cell), 64)
	return v, err == nil || math.IsInf(v, 0)
}

func readNumber(cell []byte) reading {
	if v, ok := plainNumber(cell); ok {
		dot := bytes.IndexByte(cell, '.')
		if dot < 0 {
			return reading{valid: either, asPoint: v, asComma: v}
		}
		r := reading{valid: point, asPoint: v}
		if len(cell)-dot == 4 && dot <= 4 && math.Abs(v) >= 1 {
			if r.asComma, ok = localNumber(string(cell), ',', false); ok {
				r.valid = either
			}
		}
		return r
	}
	if len(cell) == 0 || len(cell) > 400 || 'A' <= cell[0] && cell[0] <= 'z' {
		return reading{}
	}
	s := strings.Map(func(r rune) rune {
		if '！' <= r && r <= '～' { // the full-width forms of ASCII
			return r - '！' + '!'
		}
		switch r {
		case '−', '–', '‐', '‑', '‒':
			return '-'
		case '\u00a0', '\u202f', '\u2009', '\u2007':
			return ' '
		case '’':
			return '\''
		}
		return r
	}, decodeText(cell))
	var r reading
	if s, r.percent = strings.CutSuffix(s, "%"); !r.percent {
		s, r.percent = strings.CutPrefix(s, "%")
	}
	s = strings.TrimSpace(s)
	var ok bool
	if r.asPoint, ok = localNumber(s, '.', r.percent); ok {
		r.valid |= point
	}
	if r.asComma, ok = localNumber(s, ',', r.percent); ok {
		r.valid |= comma
	}
	return r
}

// localNumber reads a number with the given decimal mark, whose whole part may
// be in groups.
func localNumber(s string, mark byte, percent bool) (float64, bool) {
	if s == "" || !isDigit(s[len(s)-1]) && s[len(s)-1] != mark {
		return 0, false
	}
	plain := make([]byte, 0, 48)
	if s[0] == '-' || s[0] == '+' {
		plain, s = append(plain, s[0]), s[1:]
	}
	exponent := 0
	if e := strings.IndexAny(s, "eE"); e >= 0 {
		power, err := strconv.ParseInt(s[e+1:], 10, 16)
		if err != nil || strings.IndexByte(s, '.'+','-mark) >= 0 {
			return 0, false
		}
		exponent, s = int(power), s[:e]
	}
	whole, fraction, _ := strings.Cut(s, string(mark))
	whole, ok := ungroup(whole)
	if !ok || !allDigits(fraction) {
		return 0, false
	}
	if percent {
		exponent -= 2 // dividing by 100 would round twice
	}
	plain = append(append(append(plain, whole...), '.'), fraction...)
	return plainNumber(strconv.AppendInt(append(plain, 'e'), int64(exponent), 10))
}

func notDigit(r rune) bool { return r < '0' || r > '9' }

func allDigits(s string) bool { return !strings.ContainsFunc(s, notDigit) }

// ungroup removes the separators from 1,234,567 or India's 12,34,567.
func ungroup(s string) (string, bool) {
	first := strings.IndexFunc(s, notDigit)
	if first < 0 {
		return s, true
	}
	if first == 0 || first > 3 || s[0] == '0' || strings.IndexByte(",. '", s[first]) < 0 {
		return "", false
	}
	groups := strings.Split(s, s[first:first+1])
	size := len(groups[1])
	if size != 3 && (size != 2 || s[first] != ',' || first > 2) || len(groups[len(groups)-1]) != 3 {
		return "", false
	}
	for _, group := range groups[1 : len(groups)-1] {
		if len(group) != size {
			return "", false
		}
	}
	digits := strings.Join(groups, "")
	return digits, allDigits(digits)
}

// infinity reads the spellings of an infinity; it returns 0 for anything else.
func infinity(cell string) float64 {
	sign := 1
	if rest := strings.TrimLeft(cell, "-−"); rest != cell {
		sign, cell = -1, rest
	}
	switch strings.ToLower(strings.TrimPrefix(cell, "+")) {
	case "inf", "infinity", "∞", "1.#inf":
		return math.Inf(sign)
	}
	return 0
}
