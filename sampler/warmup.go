package sampler

import (
	"math"
	"slices"

	"github.com/bsmmcmc/bsmmcmc/diagnostics"
)

// Warm-up is a short burn-in, then windows that double in length, each ending
// in a new fit of the proposal, then a short stretch in which the step sizes
// settle. The last window also gives the thinning.
const (
	burnIn, firstWindow, settling = 20, 100, 20
	// enoughESS ends the doubling, once a window holds that many effective draws
	// of its slowest parameter.
	enoughESS = 80
	// restless is the ESS a sweep below which a posterior is not as calm as it looked.
	restless = 0.15
	// brisk is the ESS a sweep above which a chain with no latent state to stick
	// in gains too little from thinning.
	brisk = 0.4
	// maxRecord bounds the positions kept from one window.
	maxRecord = 4000
)

type stage int

const (
	burning stage = iota
	learning
	settlingDown
	warm
)

// warmup is a chain's progress through warm-up.
type warmup struct {
	Stage      stage
	Sweeps     int // made so far
	Begin, End int // of the current stage or window
	Windows    int // finished
	Thin       int
	// Record holds the window's positions by coordinate, one each Stride sweeps.
	Record [][]float64
	Stride int
}

// maxThin bounds the thinning that warm-up may choose, and through it the length
// of warm-up. A model that needs more gets a warning, not a run without end.
func (c *chain) maxThin() int {
	return min(max(1_000_000/c.target.Rows, 10), 200)
}

// essPerDraw is what the thinning aims at, as warm-up measures it. That measure
// is the least of many noisy ones, and so errs low; but it misses rare spells in
// the tails, which few rows make likelier, and cheaper to guard against.
func (c *chain) essPerDraw(perSweep float64) float64 {
	rows := float64(c.target.Rows)
	switch {
	case c.calm():
		return 0.25
	case perSweep >= brisk && len(c.latent.Columns()) == 0 && !c.Plain:
		return max(brisk, 85/rows)
	}
	return max(0.5+6/math.Sqrt(rows), 85/rows)
}

func (c *chain) calm() bool {
	return !c.Plain && !slices.ContainsFunc(c.Blocks, func(b *block) bool { return !b.Calm })
}

// beginWarmup plans the burn-in.
func (c *chain) beginWarmup() {
	c.Warm = warmup{End: burnIn, Thin: max(c.Thin, 1)}
	switch {
	case c.Warmup < 0 || c.PriorOnly:
		c.Warm.Stage = warm
	case c.Warmup > 0:
		c.Warm.End = max(c.Warmup/10, 1)
	}
}

// gain is the Robbins–Monro weight for tuning step sizes.
func (w *warmup) gain() float64 { return 1 / math.Sqrt(float64(w.Sweeps-w.Begin)/2+4) }

// adapt follows each sweep of warm-up.
func (c *chain) adapt() {
	w := &c.Warm
	w.Sweeps++
	if w.Stage == learning && (w.Sweeps-w.Begin)%w.Stride == 0 {
		for j, value := range c.at.z {
			w.Record[j] = append(w.Record[j], value)
		}
	}
	for w.Stage != warm && w.Sweeps >= w.End {
		length := w.End - w.Begin
		w.Begin = w.End
		switch w.Stage {
		case burning:
			c.openWindow(firstWindow, c.Warmup/4)
		case learning:
			c.closeWindow(length)
		default:
			w.Stage = warm
		}
	}
}

// openWindow starts a window of the automatic length or, where the user fixed
// the length of warm-up, of the given one.
func (c *chain) openWindow(automatic, given int) {
	w := &c.Warm
	length := automatic
	if c.Warmup > 0 {
		length = given
	}
	w.Stage, w.End = learning, w.Begin+length
	w.Record, w.Stride = make([][]float64, len(c.at.z)), 1+length/maxRecord
}

func (c *chain) closeWindow(length int) {
	w := &c.Warm
	w.Windows++
	each := windowESS(w.Record)
	least := slices.Min(each)
	if w.Windows >= 2 && least < restless*float64(len(w.Record[0])) {
		for _, b := range c.Blocks {
			b.Calm = false
		}
	}
	if c.Thin == 0 && len(w.Record[0]) >= 20 {
		perSweep := least / float64(length)
		w.Thin = min(int(math.Ceil(c.essPerDraw(perSweep)/perSweep)), c.maxThin())
	}
	if !c.Plain {
		c.refit(each)
	}
	// Rare slow spells show only in a long window, so a slow chain must prove more.
	enough := least >= enoughESS*math.Sqrt(float64(length)/(2*firstWindow)) || length >= 100*c.maxThin() || c.calm()
	if w.Windows < 2 || c.Warmup == 0 && !enough {
		c.openWindow(2*length, c.Warmup*11/20)
		return
	}
	w.Stage, w.End, w.Record = settlingDown, w.Begin+settling, nil
	if c.Warmup > 0 {
		w.End = c.Warmup
	}
}

// windowESS returns each coordinate's effective sample size, for its centre or
// for its spread, whichever is less. It is 1 where it cannot be told.
func windowESS(record [][]float64) []float64 {
	each := make([]float64, len(record))
	for j, x := range record {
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

// refit fits each block's flow to the window, if that holds enough to learn from.
func (c *chain) refit(each []float64) {
	for _, b := range c.Blocks {
		var draws [][]float64
		total := 0.0
		for _, at := range b.Places {
			draws, total = append(draws, c.Warm.Record[at]), total+each[at]
		}
		ess := total / float64(len(draws))
		// A calm block that mixes well has more to lose from noise than to learn.
		if settled := b.Calm && ess > 0.4*float64(c.Warm.Stride*len(draws[0])); !settled && ess >= 5 && len(draws[0]) >= 20 {
			b.Flow.learn(draws, b.Leads, ess)
			b.locate(c.at.z)
		}
	}
	c.evaluate()
}
