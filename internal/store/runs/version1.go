package runs

import (
	"strings"

	"github.com/bsmmcmc/bsmmcmc/warning"
)

// version1Phrases tells the kinds of the sentences that format version 1 stored.
// Those are fixed for good, so this list does not follow later wording.
var version1Phrases = []struct {
	phrase string
	kind   warning.Kind
}{
	{"the file is not UTF-8", warning.Encoding},
	{"starting with # below the header", warning.SkippedLines},
	{"above it were not read", warning.SkippedLines},
	{"duplicate header:", warning.DuplicateHeader},
	{"one more cell than the header", warning.ShortHeader},
	{"seems to hold whole rows", warning.StrayQuotes},
	{"the last row, row", warning.SummaryRow},
	{"was read with decimal commas", warning.DecimalMark},
	{"which was read as a level", warning.MissingAsLevel},
	{"has the same columns;", warning.AmbiguousSheet},
	{"hidden or filtered out", warning.HiddenRows},
	{"has merged cells", warning.MergedCells},
	{"for missing values (", warning.MissingValues},
	{"has levels that differ only in case", warning.SimilarLevels},
	{"squeeze replaced every response", warning.Squeezed},
	{"is never above 1", warning.WideRange},
	{"inflation is not needed", warning.NoBoundary},
	{"so coi is fixed at", warning.FixedCoi},
	{"the chains have not converged", warning.NotConverged},
	{"the effective sample size is below", warning.LowESS},
	{"convergence cannot be judged", warning.Undiagnosed},
	{"a precision finer than their rounding", warning.Spike},
	{"are wider than the defaults", warning.SpikeRisk},
	{"reduces to beta on these data", warning.ReducesToBeta},
	{"is on a bound or at infinity", warning.MaximumOnBound},
	{"the log-likelihood is a lower bound", warning.MaximumNotReached},
	{"The log-likelihood is a lower bound", warning.MaximumNotReached},
	{"there are no estimates", warning.NoMaximum},
	{"separation: the covariates predict", warning.Separation},
	{"may be a chance cluster", warning.ChanceCluster},
	{"is too large to show", warning.Overflow},
}

func version1Kind(sentence string) warning.Kind {
	for _, known := range version1Phrases {
		if strings.Contains(sentence, known.phrase) {
			return known.kind
		}
	}
	return warning.Other
}
