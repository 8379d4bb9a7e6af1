package compare

import (
	"fmt"
	"slices"

	"github.com/bsmmcmc/bsmmcmc/internal/text"
)

// Verdict says, in a line or two, what some ranked entries show.
func Verdict(entries []*Entry, byLOO bool) []string {
	ranked := slices.DeleteFunc(slices.Clone(entries), func(e *Entry) bool { return !e.Ranked() })
	switch {
	case len(ranked) == 0:
		return []string{"No model can be ranked."}
	case len(entries) == 1:
		return []string{"There is only one model to rank."}
	case len(ranked) == 1:
		return []string{"Only " + ranked[0].Name() + " can be ranked."}
	}
	var alike []string
	for _, e := range ranked[1:] {
		if e.Close(ranked[0]) {
			alike = append(alike, e.Name())
		}
	}
	best, others := ranked[0].Name(), text.Choices(alike)
	switch {
	case byLOO && alike != nil:
		return []string{best + " predicts best, but not clearly better than " + others + ":", "a difference below 4, or below two standard errors, could be chance."}
	case byLOO:
		return []string{best + " predicts best, by more than 4 and by more than two standard errors."}
	case alike != nil:
		return []string{best + " has the lowest AIC, but is not clearly better than " + others + ":", "a difference below 2 could be chance."}
	}
	return []string{fmt.Sprintf("%s has the lowest AIC, by %.1f.", best, ranked[1].Fit().AIC-ranked[0].Fit().AIC)}
}
