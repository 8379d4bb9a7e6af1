package prior

import (
	"fmt"
	"math"

	"github.com/bsmmcmc/bsmmcmc/internal/numeric/special"
)

// Prior is the law of an unconstrained t whose natural value follows a Dist,
// truncated to the range of a Scale.
type Prior struct {
	dist     Dist
	scale    Scale
	constant float64 // the terms of the log density that are free of t
	inverse  float64 // 1 over the law's scale, where it has one
	lo, hi   float64 // the support of t

	// The law's mass below, inside and above the range.
	below, mass, above float64
}

// New returns the prior under which s.Natural(t) follows d. It is an error if
// d has no mass in the range of s.
func New(d Dist, s Scale) (Prior, error) {
	if err := d.check(); err != nil {
		return Prior{}, err
	}
	from, to := s.Range()
	lo, hi := d.support()
	p := Prior{dist: d, scale: s}
	if first, last := max(lo, from), min(hi, to); first < last {
		p.lo, p.hi = s.Free(first), s.Free(last)
		p.truncate(first > lo, last < hi)
	}
	if !(p.mass > 1e-290) {
		return Prior{}, fmt.Errorf("%v has no mass in (%g, %g), where this parameter lies: choose a prior that covers that range", d, from, to)
	}
	a, b, c := d.arg[0], d.arg[1], d.arg[2]
	switch d.kind {
	case normal, logNormal:
		p.inverse, p.constant = 1/b, -math.Log(b)-0.5*math.Log(2*math.Pi)
	case studentT:
		p.inverse = 1 / (c * math.Sqrt(a))
		p.constant = math.Log(p.inverse) - special.LogBeta(a/2, 0.5)
	case gamma:
		logGamma, _ := math.Lgamma(a)
		p.constant = a*math.Log(b) - logGamma
	case exponential:
		p.constant = math.Log(a)
	case beta:
		p.constant = -special.LogBeta(a, b)
	}
	p.constant -= math.Log(p.mass)
	if math.IsNaN(p.constant) || math.IsInf(p.constant, 0) || math.IsInf(p.inverse, 0) {
		return Prior{}, fmt.Errorf("the density of %v cannot be computed: choose less extreme arguments", d)
	}
	return p, nil
}

// LogProb returns the normalised log density of t and its derivative. Outside
// the support, and where the value is beyond a float64, it returns (−Inf, 0).
func (p *Prior) LogProb(t float64) (value, slope float64) {
	if p.dist.kind == normal && p.scale == Identity {
		z := (t - p.dist.arg[0]) * p.inverse
		if value = p.constant - 0.5*z*z; value >= -math.MaxFloat64 {
			return value, -z * p.inverse
		}
		return math.Inf(-1), 0
	}
	return p.general(t)
}

func (p *Prior) general(t float64) (value, slope float64) {
	if !(p.lo < t && t < p.hi) {
		return math.Inf(-1), 0
	}
	var at point
	p.scale.locate(&at, t, p.dist.kind)
	a, b := p.dist.arg[0], p.dist.arg[1]
	switch p.dist.kind {
	case normal:
		z := (at.x - a) * p.inverse
		value, slope = -0.5*z*z, -z*p.inverse*at.dx
	case studentT:
		value, slope = p.student(&at)
	case logNormal:
		z := (at.logX - a) * p.inverse
		value, slope = -0.5*z*z-at.logX, -(z*p.inverse+1)*at.dLogX
	case gamma:
		value, slope = (a-1)*at.logX-b*at.x, times(a-1, at.dLogX)-b*at.dx
	case exponential:
		value, slope = -a*at.x, -a*at.dx
	case beta:
		value = (a-1)*at.logX + (b-1)*at.logRest
		slope = times(a-1, at.dLogX) + times(b-1, at.dLogRest)
	}
	if value += at.logJacobian + p.constant; !(value >= -math.MaxFloat64) {
		return math.Inf(-1), 0
	}
	return value, slope + at.dLogJacobian
}

// student returns −½(df + 1) log(1 + z²), with z = (x − location)/(scale·√df),
// and its derivative by t.
func (p *Prior) student(at *point) (value, slope float64) {
	power, gap := p.dist.arg[0]+1, at.x-p.dist.arg[1]
	switch z := gap * p.inverse; {
	case math.Abs(z) < 1e100:
		return -0.5 * power * math.Log1p(z*z), -power * z / (1 + z*z) * p.inverse * at.dx
	case math.IsInf(at.x, 1):
		return -power * (at.logX + math.Log(p.inverse)), -power * at.dLogX
	}
	return -power * (math.Log(math.Abs(gap)) + math.Log(p.inverse)), -power * (at.dx / gap)
}

// times returns a·x, which is 0 for a = 0 even if x has overflowed.
func times(a, x float64) float64 {
	if a == 0 {
		return 0
	}
	return a * x
}

// Bounds returns the ends of the support of t.
func (p Prior) Bounds() (lo, hi float64) { return p.lo, p.hi }

// String returns the law of the natural value, as Parse reads it.
func (p Prior) String() string { return p.dist.String() }
