package density

import (
	"math"

	"github.com/bsmmcmc/bsmmcmc/internal/numeric/special"
	"github.com/bsmmcmc/bsmmcmc/internal/numeric/vec"
)

// tails finds the probabilities of wide intervals. It packs their rows together.
type tails struct {
	rows         []int
	ends         [2]end
	mu, nu, logS []float64
	// logTail and side describe a tail at each end.
	logTail, side [2][]float64

	s, lead, d, base, a, b, x, y, lambda, fraction, p, q, left, zeros []float64
	// value is the result. The others serve its differences.
	value, above, step, movedMu, movedNu, movedLogS []float64
}

func newTails() *tails {
	t := new(tails)
	for k := range t.ends {
		Allocate(&t.ends[k].x, &t.ends[k].xBar, &t.ends[k].open, &t.logTail[k], &t.side[k])
	}
	Allocate(&t.mu, &t.nu, &t.logS, &t.s, &t.lead, &t.d, &t.base, &t.a, &t.b, &t.x, &t.y, &t.lambda, &t.fraction, &t.p, &t.q,
		&t.left, &t.zeros, &t.value, &t.above, &t.step, &t.movedMu, &t.movedNu, &t.movedLogS)
	return t
}

func (t *tails) pack(to, from []float64) {
	for k, i := range t.rows {
		to[k] = from[i]
	}
	Pad(to[:vec.Pad(len(t.rows))], len(t.rows))
}

// replace sets the log probability of the rows, and its scores unless they are nil.
func (t *tails) replace(value, byMean, byLogS []float64, ends *[2]end, mu, nu, logS []float64) {
	for k, e := range ends {
		t.pack(t.ends[k].x, e.x)
		t.pack(t.ends[k].xBar, e.xBar)
		t.pack(t.ends[k].open, e.open)
	}
	t.pack(t.mu, mu)
	t.pack(t.nu, nu)
	t.pack(t.logS, logS)
	t.evaluate(t.value, t.mu, t.nu, t.logS)
	for k, i := range t.rows {
		value[i] = t.value[k]
	}
	if byMean == nil {
		return
	}
	// The incomplete beta function has no handy derivative by its shapes. Central differences
	// over this share of a standard deviation are good to about 1e-9.
	const h = 1e-4
	n := vec.Pad(len(t.rows))
	for k := range n {
		t.step[k] = math.Tanh(h / 2 / math.Sqrt(1+t.s[k]*t.mu[k]*t.nu[k]))
	}
	for side, out := range [2][]float64{t.above, t.value} {
		for k, step := range t.step[:n] { // logit μ moves by 2·atanh(step)
			step *= float64(1 - 2*side)
			more, less := t.mu[k]*(1+step), t.nu[k]*(1-step)
			t.movedMu[k], t.movedNu[k] = more/(more+less), less/(more+less)
		}
		t.evaluate(out, t.movedMu, t.movedNu, t.logS)
	}
	for k, i := range t.rows {
		byMean[i] = (t.above[k] - t.value[k]) / (4 * t.step[k])
	}
	for side, out := range [2][]float64{t.above, t.value} {
		vec.Shift(t.movedLogS[:n], t.logS, h*float64(1-2*side))
		t.evaluate(out, t.mu, t.nu, t.movedLogS)
	}
	for k, i := range t.rows {
		byLogS[i] = (t.above[k] - t.value[k]) / (2 * h)
	}
}

// evaluate sets the log probabilities.
func (t *tails) evaluate(value, mu, nu, logS []float64) {
	// Only huge shapes, at an end near the mean, need more terms than maxTerms. A subtraction
	// that leaves less than minLeft has lost too many digits.
	const maxTerms, minLeft = 60, 1e-4
	n := vec.Pad(len(t.rows))
	vec.Precision(t.s[:n], t.lead, logS)
	var slow [ChunkRows]bool
	for k, e := range t.ends {
		vec.Orient(t.side[k][:n], t.a, t.b, t.x, t.y, t.lambda, t.s, mu, nu, e.x, e.xBar)
		vec.FractionStart(t.fraction[:n], t.p, t.q, t.a, t.lambda)
		for m := 1.0; vec.FractionStep(t.fraction[:n], t.p, t.q, t.a, t.b, t.x, t.y, t.lambda, m) > 0; m++ {
			if m == maxTerms {
				for i, last := range t.fraction[:n] { // p/q is the convergent before
					slow[i] = slow[i] || math.Abs(t.p[i]/t.q[i]-last) > 1e-14*last
				}
				break
			}
		}
		vec.Divergence(t.d[:n], t.base, t.p, mu, nu, e.x, e.xBar, t.zeros, t.zeros)
		vec.Beta(t.logTail[k][:n], t.s, t.lead, mu, nu, t.d, t.base)
		vec.Tail(t.logTail[k][:n], t.x, t.y, t.fraction, e.open)
		vec.Fill(t.p[:n], float64(1-2*k))
		vec.IfLess(t.side[k][:n], t.zeros, e.open, t.p, t.side[k])
	}
	vec.Between(value[:n], t.left, t.logTail[0], t.side[0], t.logTail[1], t.side[1])
	for i := range t.rows {
		if slow[i] || !(t.left[i] > minLeft) {
			if mass := t.careful(i, mu[i]*t.s[i], nu[i]*t.s[i]); mass > 1e-300 {
				value[i] = math.Log(mass)
			}
		}
	}
}

// careful returns a row's probability from both tails at each end.
func (t *tails) careful(i int, a, b float64) float64 {
	below, above := [2]float64{0, 1}, [2]float64{1, 0}
	for k, e := range t.ends {
		if e.open[i] == 0 {
			below[k], above[k], _ = special.IncBeta(a, b, e.x[i], e.xBar[i])
		}
	}
	if below[1] < above[0] {
		return below[1] - below[0]
	}
	return above[0] - above[1]
}
