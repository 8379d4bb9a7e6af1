package converge

import (
	"math"
	"strings"
	"testing"

	"github.com/bsmmcmc/bsmmcmc/diagnostics"
	"github.com/bsmmcmc/bsmmcmc/internal/text/warn"
)

func TestEachTroubleGetsItsWarning(t *testing.T) {
	good := diagnostics.Summary{Rhat: 1.009, ESSBulk: 401, ESSTail: 401}
	for want, bad := range map[string]diagnostics.Summary{
		"":               good,
		"R-hat":          {Rhat: 1.01, ESSBulk: 900, ESSTail: 900},
		"down to 120":    {Rhat: 1, ESSBulk: 900, ESSTail: 120},
		"chain is stuck": {Rhat: math.NaN(), ESSBulk: math.NaN(), ESSTail: math.NaN(), Reason: "a chain is stuck"},
	} {
		got := strings.Join(warn.Messages(Warnings([]string{"b_x", "omega"}, []diagnostics.Summary{good, bad}, 4, nil)), "\n")
		if !strings.Contains(got, want) || strings.Contains(got, "omega") != (want != "") || strings.Contains(got, "b_x") {
			t.Errorf("want a warning with %q for omega alone, got %q", want, got)
		}
	}
}
