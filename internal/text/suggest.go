package text

import (
	"slices"
	"unicode"
)

// Suggest returns the candidate that name most likely misspells, or "" if
// none is close. Case, spaces and punctuation are not counted.
func Suggest(name string, candidates []string) string {
	want := letters(name)
	if len(want) == 0 || len(want) > 200 {
		return ""
	}
	best, least := "", min((len(want)+1)/3, 3)+1
	for _, candidate := range candidates {
		have := letters(candidate)
		if gap := len(have) - len(want); len(have) == 0 || max(gap, -gap) >= least {
			continue
		}
		if d := distance(want, have); d < least {
			best, least = candidate, d
		}
	}
	if best != "" || len(want) < 3 {
		return best
	}
	for _, candidate := range candidates {
		if have := letters(candidate); len(have) > len(want) && slices.Equal(have[:len(want)], want) {
			return candidate
		}
	}
	return ""
}

func letters(s string) []rune {
	return slices.DeleteFunc([]rune(Fold(s)), func(r rune) bool {
		return !unicode.IsLetter(r) && !unicode.IsDigit(r)
	})
}

// distance counts insertions, deletions, substitutions and swaps of neighbours.
func distance(a, b []rune) int {
	older, old, row := make([]int, len(b)+1), make([]int, len(b)+1), make([]int, len(b)+1)
	for j := range old {
		old[j] = j
	}
	for i := 1; i <= len(a); i++ {
		row[0] = i
		for j := 1; j <= len(b); j++ {
			change := 1
			if a[i-1] == b[j-1] {
				change = 0
			}
			row[j] = min(old[j]+1, row[j-1]+1, old[j-1]+change)
			if i > 1 && j > 1 && a[i-1] == b[j-2] && a[i-2] == b[j-1] {
				row[j] = min(row[j], older[j-2]+1)
			}
		}
		older, old, row = old, row, older
	}
	return old[len(b)]
}
