package sampler

import (
	"math"
	"slices"

	"github.com/bsmmcmc/bsmmcmc/diagnostics"
)

// Warm-up follows the windowed adaptation of Stan (Stan Reference Manual, "MCMC
// Sampling"): an initial buffer, then windows that double in length and each end
// in a new fit of the transport map, then a terminal buffer in which only the
// step sizes adapt. Unlike Stan's, it stops doubling once a window holds enough
// effective draws, and that window also gives the thinning. Nothing adapts
// afterwards, so the draws come from an ordinary Markov chain.
const (
	// A chain starts near the mode with a proposal that already fits, so either
	// buffer needs only the sweeps in which a step size settles.
	bufferSweeps = 20
	// trialSweeps give the acceptance rate of the pilot's maps to within about 0.03.
	trialSweeps = 60
	// firstWindow holds some dozens of effective draws of a typical posterior: about
	// the fewest that can improve on the Laplace approximation.
	firstWindow = 100
	// enoughESS ends the doubling, once the slowest parameter has that many effective
	// draws in a window. They give a standard deviation to within about 8%, which
	// the proposal's tails cover.
	enoughESS = 80
	// slowESS is the ESS a sweep below which a posterior is not as near normal as it
	// looked. One that is gives several times as much.
	slowESS = 0.15
	// fastESS is the ESS a sweep above which a chain without latent variables gains
	// too little from thinning. Under tpb a second sweep for each draw doubles the
	// cost, for a quarter more ESS.
	fastESS = 0.4
	// maxWindowDraws bounds the positions kept from one window, and so the size of a
	// checkpoint. A window is only that long if successive positions are alike.
	maxWindowDraws = 4000
	// An autocorrelation cannot be estimated from fewer than minWindowDraws
	// positions, nor a spread from fewer than minFitESS effective ones.
	minWindowDraws, minFitESS = 20, 5
	// Below fewRows a sweep is so cheap that a draw gets the work that it would have on that many.
	fewRows = 85
)

// A warm-up of a length that the user gives has the same shape. It spends a tenth
// in each buffer, and the rest in two windows, the second about twice the first.
func givenBuffer(total int) int       { return max(total/10, 1) }
func givenFirstWindow(total int) int  { return total / 4 }
func givenSecondWindow(total int) int { return total * 11 / 20 }

type phase int

const (
	initialBuffer phase = iota
	adaptation
	terminalBuffer
	finished
)

// warmup is a chain's progress through warm-up.
type warmup struct {
	phase      phase
	sweeps     int // made so far
	begin, end int // of the current buffer or window
	windows    int // finished
	thin       int
	// window holds the window's positions by coordinate, one in each stride sweeps.
	window [][]float64
	stride int
}

// maxThin bounds the thinning that warm-up may choose, and through it the length
// of warm-up. A model that needs more gets a warning, not a run without end.
func (c *chain) maxThin() int {
	// A draw may sweep about a million rows, which takes some tens of milliseconds.
	// Large data keep room for a hard posterior, and small data stop where the
	// sampler is failing and more sweeps would only hide it.
	const rowsPerDraw, least, most = 1_000_000, 10, 200
	return int(min(max(rowsPerDraw/c.target.Observations, least), most))
}

// essPerDraw is what the thinning aims at, as warm-up measures it. That measure
// is the least of many noisy ones, and so errs low; but it misses rare spells in
// the tails, which few rows make likelier, and cheaper to guard against.
func (c *chain) essPerDraw(perSweep float64) float64 {
	const (
		// usual makes the default 4,000 draws worth 2,000 independent ones.
		usual = 0.5
		// A near-normal posterior has no such spells, so the low measure may be half that.
		nearNormal = 0.25
		// The margin for spells shrinks with a posterior's skewness, as 1/√rows. It
		// doubles the aim at 144 rows.
		margin = 6
		// A slow posterior of many rows in groups takes minutes at the usual aim. This
		// one gives the default run about 1,800 effective draws. With half as many, R-hat
		// can pass 1.01 by chance.
		slowGroups = 0.4
	)
	rows := c.target.Observations
	switch {
	case c.nearNormal():
		return nearNormal
	case c.grouped != nil && perSweep < slowESS/2:
		return slowGroups + margin/math.Sqrt(rows)
	case perSweep >= fastESS && !c.hasLatent() && !c.Plain:
		return max(fastESS, fewRows/rows)
	}
	return max(usual+margin/math.Sqrt(rows), fewRows/rows)
}

func (c *chain) nearNormal() bool {
	return !c.Plain && !slices.ContainsFunc(c.blocks, func(b *block) bool { return !b.nearNormal })
}

// beginWarmup plans the initial buffer.
func (c *chain) beginWarmup() {
	c.warmup = warmup{end: bufferSweeps, thin: max(c.Thin, 1)}
	switch {
	case c.Warmup < 0 || c.PriorOnly:
		c.warmup.phase = finished
	case c.Warmup > 0:
		c.warmup.end = givenBuffer(c.Warmup)
	}
}

// gain is the Robbins–Monro weight for adapting step sizes. It starts again at ½
// in each window, since a new map calls for new steps, and falls as 1/√sweeps,
// slowly enough for a step to travel as far as it must.
func (w *warmup) gain() float64 { return 1 / math.Sqrt(float64(w.sweeps-w.begin)/2+4) }

// adapt follows each sweep of warm-up.
func (c *chain) adapt() {
	w := &c.warmup
	w.sweeps++
	if w.phase == adaptation && (w.sweeps-w.begin)%w.stride == 0 {
		for j, value := range c.at.z {
			w.window[j] = append(w.window[j], value)
		}
	}
	for w.phase != finished && w.sweeps >= w.end {
		length := w.end - w.begin
		w.begin = w.end
		switch w.phase {
		case initialBuffer:
			if c.grouped != nil {
				c.grouped.Learn()
				c.evaluate()
			}
			if c.openWindow(firstWindow, givenFirstWindow(c.Warmup)); c.piloted() && c.Warmup == 0 {
				w.end = w.begin + trialSweeps
			}
		case adaptation:
			if c.piloted() {
				c.closeTrial(length)
			} else {
				c.closeWindow(length)
			}
		default:
			w.phase = finished
		}
	}
}

// openWindow starts a window of the automatic length or, where the user fixed
// the length of warm-up, of the given one.
func (c *chain) openWindow(automatic, given int) {
	w := &c.warmup
	length := automatic
	if c.Warmup > 0 {
		length = given
	}
	w.phase, w.end = adaptation, w.begin+length
	w.window, w.stride = make([][]float64, len(c.at.z)), 1+length/maxWindowDraws
}

// closeTrial keeps the pilot's maps if their proposals were accepted often enough. Otherwise
// warm-up goes on from those maps, as it would have from the Laplace approximation.
func (c *chain) closeTrial(length int) {
	w, acceptance := &c.warmup, 1.0
	for _, b := range c.blocks {
		acceptance = min(acceptance, b.trialAcceptance/float64(max(length, 1)))
	}
	if acceptance < leastAcceptance {
		for _, b := range c.blocks {
			b.piloted, b.rough, b.nearNormal = false, false, false
		}
		c.openWindow(firstWindow, givenSecondWindow(c.Warmup))
		w.windows = min(c.Warmup, 1)
		return
	}
	if c.Thin == 0 {
		w.thin = c.pilotedThin(acceptance)
	}
	w.phase, w.end, w.window = terminalBuffer, max(w.begin, c.Warmup), nil
}

// pilotedThin takes a sweep to be worth a/(2 − a) draws, as for an independence sampler that is
// accepted at a steady rate a.
func (c *chain) pilotedThin(acceptance float64) int {
	// Antithetic moves nearly double that in the centre, so usual gives an ESS of about the number of draws.
	// With few rows an arm can hold a chain for a hundred sweeps, which arms allows for.
	const usual, rough, arms = 0.6, 0.8, 2
	aim := usual
	for _, b := range c.blocks {
		if b.rough {
			aim = max(aim, rough)
		}
		if b.rough || b.hasArms() {
			aim = max(aim, fewRows/c.target.Observations)
		}
		if b.hasArms() && c.target.Observations < 2*fewRows {
			aim = max(aim, arms)
		}
	}
	return min(int(math.Ceil(aim*(2-acceptance)/acceptance)), c.maxThin())
}

func (c *chain) piloted() bool { return len(c.blocks) > 0 && c.blocks[0].piloted }

func (c *chain) closeWindow(length int) {
	// The first window runs on the Laplace approximation, so only the second shows
	// how well a fitted map mixes.
	const minWindows = 2
	// A window of this many draws at the greatest thinning is the last. Warm-up then
	// costs under half of what the default 1,000 draws will.
	const maxDraws = 100

	w := &c.warmup
	w.windows++
	each := windowESS(w.window)
	least := slices.Min(each)
	if w.windows >= minWindows && least < slowESS*float64(len(w.window[0])) {
		for _, b := range c.blocks {
			b.nearNormal = false
		}
	}
	if c.Thin == 0 && len(w.window[0]) >= minWindowDraws {
		perSweep := least / float64(length)
		w.thin = min(int(math.Ceil(c.essPerDraw(perSweep)/perSweep)), c.maxThin())
	}
	if c.grouped != nil {
		c.grouped.Learn()
	}
	if !c.Plain {
		c.refitMaps(each)
	}
	// Rare slow spells show only in a long window, so a slow chain must prove more.
	// With group effects that stops at 160 effective draws, or it would cost more than sampling.
	proof := math.Sqrt(float64(length) / (2 * firstWindow))
	if c.grouped != nil {
		proof = min(proof, 2)
	}
	enough := least >= enoughESS*proof || length >= maxDraws*c.maxThin() || c.nearNormal()
	if w.windows < minWindows || c.Warmup == 0 && !enough {
		c.openWindow(2*length, givenSecondWindow(c.Warmup))
		return
	}
	w.phase, w.end, w.window = terminalBuffer, w.begin+bufferSweeps, nil
	if c.Warmup > 0 {
		w.end = c.Warmup
	}
}

// windowESS returns each coordinate's effective sample size, for its centre or
// for its spread, whichever is less. It is 1 where it cannot be told.
func windowESS(window [][]float64) []float64 {
	each := make([]float64, len(window))
	for j, x := range window {
		mean := 0.0
		for _, value := range x {
			mean += value / float64(len(x))
		}
		distance := make([]float64, len(x))
		for i, value := range x {
			distance[i] = math.Abs(value - mean)
		}
		each[j] = min(diagnostics.ESS([][]float64{x}), diagnostics.ESS([][]float64{distance}), float64(len(x)))
		if math.IsNaN(each[j]) || each[j] < 1 {
			each[j] = 1
		}
	}
	return each
}

// refitMaps fits each block's map to the window, if that holds enough to learn from.
func (c *chain) refitMaps(each []float64) {
	for _, b := range c.blocks {
		var draws [][]float64
		total := 0.0
		for _, at := range b.indexes {
			draws, total = append(draws, c.warmup.window[at]), total+each[at]
		}
		ess := total / float64(len(draws))
		// A near-normal block that mixes well has more to lose from noise than to learn.
		if settled := b.nearNormal && ess > fastESS*float64(c.warmup.stride*len(draws[0])); !settled && ess >= minFitESS && len(draws[0]) >= minWindowDraws {
			b.transport.fit(draws, nil, b.scales, ess)
			b.toReference(c.at.z)
		}
	}
	c.evaluate()
}
