// Package warning describes what bsmmcmc warns of. A program should branch on a
// warning's Kind, and show its Message: the kinds are kept in every later release,
// which may add more, and the wording may change.
package warning

// Warning is something to check before a result is used.
type Warning struct {
	Kind Kind
	// Message says what is wrong, and what to do.
	Message string

	// Names lists the parameters or columns concerned, if any.
	Names []string
	// Rows lists the rows concerned, by their numbers in the input, from 1. Of very
	// many it has the first 1,000.
	Rows []int
	// Value is the figure behind the warning, where its Kind names one.
	Value float64
}

// String returns the message.
func (w Warning) String() string { return w.Message }

// Kind is the word that stands for a warning in JSON's warning_kinds.
type Kind string

// Warnings about reading a file.
const (
	Encoding        Kind = "encoding"         // text may have been decoded wrongly
	SkippedLines    Kind = "skipped_lines"    // lines that could be data were not read; Value counts them
	DuplicateHeader Kind = "duplicate_header" // two unused columns have one name
	ShortHeader     Kind = "short_header"     // the rows have one more cell than the header
	StrayQuotes     Kind = "stray_quotes"     // a quoted cell seems to hold whole rows
	SummaryRow      Kind = "summary_row"      // the last row is labelled like a total
	DecimalMark     Kind = "decimal_mark"     // a file has both decimal commas and decimal points
	MissingAsLevel  Kind = "missing_as_level" // a level looks like a missing value
	AmbiguousSheet  Kind = "ambiguous_sheet"  // another worksheet has the same columns
	HiddenRows      Kind = "hidden_rows"      // hidden rows of a worksheet were read; Value counts them
	MergedCells     Kind = "merged_cells"     // a column has merged cells
)

// Warnings about the data of a model, or about rows to predict.
const (
	MissingValues  Kind = "missing_values"  // rows were dropped, or not predicted; Value counts them
	SimilarLevels  Kind = "similar_levels"  // levels differ only in their spelling
	Squeezed       Kind = "squeezed"        // every response was moved inward; Value is the n used
	AlmostOnBound  Kind = "almost_on_bound" // responses lie within rounding error of a bound
	NotFrequencies Kind = "not_frequencies" // the weights cannot be counts of rows; Value is their sum
	AliasedColumns Kind = "aliased_columns" // coefficients that cannot be estimated were left out
	ConstantSlope  Kind = "constant_slope"  // a slope that varies by group is constant within every level
	WideRange      Kind = "wide_range"      // the response uses very little of its stated range
	PercentScale   Kind = "percent_scale"   // only the fitted or only the new rows have % signs
	NoBoundary     Kind = "no_boundary"     // inflation was asked for, but no response is on a bound
	FixedCoi       Kind = "fixed_coi"       // only one bound occurs, so the formula for coi is not used
	BoundTrend     Kind = "bound_trend"     // zoi or coi is constant, but the data follow a covariate; Value is the p-value
)

// Warnings about chains.
const (
	NotConverged   Kind = "not_converged"   // Value is the highest R-hat
	LowESS         Kind = "low_ess"         // Value is the lowest effective sample size
	SlowEffects    Kind = "slow_effects"    // some group effects have not converged; Value is the highest R-hat
	Undiagnosed    Kind = "undiagnosed"     // convergence cannot be judged
	Spike          Kind = "spike"           // the chains, or a fit, reached a spike of the likelihood; Value is the tied response
	PriorConflict  Kind = "prior_conflict"  // Value is the most standard errors by which a default prior moves an estimate
	UncentredSlope Kind = "uncentred_slope" // a slope varies by group, and its covariate is far from 0
	Divergences    Kind = "divergences"     // Value counts another sampler's divergent transitions
	SpikeRisk      Kind = "spike_risk"      // the priors allow such a spike; Value is the tied response
)

// Warnings about a fit by maximum likelihood.
const (
	ReducesToBeta     Kind = "reduces_to_beta"     // the mixture is no better than beta regression
	MaximumOnBound    Kind = "maximum_on_bound"    // the maximum is on a bound, or at infinity
	MaximumNotReached Kind = "maximum_not_reached" // the likelihood was still rising
	NoMaximum         Kind = "no_maximum"          // there are no estimates
	Separation        Kind = "separation"          // covariates predict exact 0 or 1 perfectly
	ChanceCluster     Kind = "chance_cluster"      // Value is the narrow component's share of the rows
	SingularFit       Kind = "singular_fit"        // the sd of some group effects is 0, or a correlation is ±1
	RoughIntegral     Kind = "rough_integral"      // the group effects are integrated out only roughly
	Overflow          Kind = "overflow"            // an estimate is too large to show; Value is its log, unless that is a coefficient
)

// Warnings about what is computed from a run.
const (
	HighParetoK      Kind = "high_pareto_k"     // cross-validation is unreliable; Value is the highest k
	UnflaggedRows    Kind = "unflagged_rows"    // rows far in a tail were not flagged as outliers
	OrdinaryOutliers Kind = "ordinary_outliers" // rows that are not far out were flagged; Value counts them
	NoSlope          Kind = "no_slope"          // a variable changes the mean only in steps
	InfiniteSlope    Kind = "infinite_slope"    // an effect leaves out rows that have no finite slope
	PriorOnly        Kind = "prior_only"        // the figures describe the prior
	NoIntervals      Kind = "no_intervals"      // a fit gives no confidence intervals
	ResidualMisfit   Kind = "residual_misfit"   // Value is the residuals' Kolmogorov distance from the normal law
	MeanTrend        Kind = "mean_trend"        // the residuals' centre follows a covariate; Value is the p-value
	SpreadTrend      Kind = "spread_trend"      // the residuals' spread follows a covariate; Value is the p-value
	Extrapolation    Kind = "extrapolation"     // a figure rests on covariates' values that the data do not have
	NotEstimable     Kind = "not_estimable"     // a figure needs a coefficient that was left out
	MissingSection   Kind = "missing_section"   // a section of the report could not be made
	NotRanked        Kind = "not_ranked"        // a family in a comparison could not be fitted
)

// Warnings about folders and simulations.
const (
	Unfinished    Kind = "unfinished"     // the run or study is not complete
	Superseded    Kind = "superseded"     // an unfinished run waits to replace this one
	MissingShards Kind = "missing_shards" // Value counts the replicates that a merged study lacks
	FailedFits    Kind = "failed_fits"    // over a tenth of a study's fits of one family failed
	NearBound     Kind = "near_bound"     // simulated responses were moved off a bound; Value counts them
	// Other is the kind of a stored sentence that is not recognised.
	Other Kind = "other"
)
