package prior

import (
	"math"

	"gonum.org/v1/gonum/mathext"

	"github.com/bsmmcmc/bsmmcmc/internal/numeric/special"
)

// tails returns the mass of the whole law below and above the natural value
// of t, each accurate where it is small.
func (p *Prior) tails(t float64) (below, above float64) {
	var at point
	p.scale.locate(&at, t, p.dist.kind)
	a, b, c := p.dist.arg[0], p.dist.arg[1], p.dist.arg[2]
	switch p.dist.kind {
	case normal:
		return normalTails((at.x - a) / b)
	case logNormal:
		return normalTails((at.logX - a) / b)
	case studentT:
		logZ := special.Log(math.Abs(at.x-b)) - math.Log(c)
		if math.IsInf(at.x, 1) && p.scale != Identity {
			logZ = at.logX - math.Log(c)
		}
		// The two tails together are I(df/(df + z²); df/2, ½).
		var share point
		Logistic.locate(&share, math.Log(a)-2*logZ, beta)
		far, _ := betaTails(a/2, 0.5, share.logX, share.logRest)
		far /= 2
		if at.x < b {
			return far, 1 - far
		}
		return 1 - far, far
	case exponential:
		return -math.Expm1(-a * at.x), math.Exp(-a * at.x)
	case gamma:
		return gammaTails(a, at.logX+math.Log(b))
	}
	return betaTails(a, b, at.logX, at.logRest)
}

// betaTails takes the logs of x and 1 − x, either of which may underflow.
func betaTails(a, b, logX, logRest float64) (below, above float64) {
	const least = -690
	if logRest < least {
		above, below = betaTails(b, a, logRest, logX)
		return below, above
	}
	below, above, _ = special.IncBeta(a, b, math.Exp(max(logX, least)), math.Exp(logRest))
	if logX < least { // the lower tail goes as xᵃ
		lost := a * (logX - least)
		return below * math.Exp(lost), above - below*math.Expm1(lost)
	}
	return below, above
}

func normalTails(z float64) (below, above float64) {
	return math.Erfc(-z/math.Sqrt2) / 2, math.Erfc(z/math.Sqrt2) / 2
}

// gammaTails takes log x because a vague law, such as gamma(0.001, 0.001), has
// half its mass where x underflows.
func gammaTails(shape, logX float64) (below, above float64) {
	switch {
	case logX < -50:
		logGamma, _ := math.Lgamma(shape + 1)
		logBelow := shape*logX - logGamma
		return math.Exp(logBelow), -math.Expm1(logBelow)
	case logX > 700:
		return 1, 0
	}
	x := math.Exp(logX)
	return mathext.GammaIncReg(shape, x), mathext.GammaIncRegComp(shape, x)
}

// truncate sets the masses, given which ends of the law the range cuts off.
func (p *Prior) truncate(cutsLow, cutsHigh bool) {
	aboveLo, belowHi := 1.0, 1.0
	if cutsLow {
		p.below, aboveLo = p.tails(p.lo)
	}
	if cutsHigh {
		belowHi, p.above = p.tails(p.hi)
	}
	if aboveLo < belowHi {
		p.mass = aboveLo - p.above
	} else {
		p.mass = belowHi - p.below
	}
}

// Quantile returns the t below which the prior has mass u, or NaN if u is
// outside [0, 1].
func (p Prior) Quantile(u float64) float64 {
	switch {
	case u == 0:
		return p.lo
	case u == 1:
		return p.hi
	case !(0 < u && u < 1):
		return math.NaN()
	case p.dist.kind == normal && p.scale == Identity:
		return p.dist.arg[0] + p.dist.arg[1]*mathext.NormalQuantile(u)
	}
	// Bisection on the bits of t ends in 64 steps, whatever the scale of t.
	wantBelow, wantAbove := p.below+u*p.mass, p.above+(1-u)*p.mass
	lo, hi := rank(p.lo), rank(p.hi)
	for hi-lo > 1 {
		middle := lo + (hi-lo)/2
		below, above := p.tails(unrank(middle))
		short := below < wantBelow
		if wantAbove < wantBelow {
			short = above > wantAbove
		}
		if short {
			lo = middle
		} else {
			hi = middle
		}
	}
	return unrank(min(hi, rank(p.hi)-1))
}

// rank numbers the floats in order, with one number for both zeros.
func rank(x float64) uint64 {
	if x < 0 {
		return 1<<63 - math.Float64bits(-x)
	}
	return 1<<63 + math.Float64bits(math.Abs(x))
}

func unrank(r uint64) float64 {
	if r < 1<<63 {
		return -math.Float64frombits(1<<63 - r)
	}
	return math.Float64frombits(r - 1<<63)
}
