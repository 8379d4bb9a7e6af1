package density

import (
	"math"

	"github.com/bsmmcmc/bsmmcmc/internal/numeric/special"
	"github.com/bsmmcmc/bsmmcmc/internal/numeric/vec"
)

// The Kumaraswamy models and gb1 take powers of numbers in (0,1) and subtract
// them from 1, by turns. Their maxima often lie where a power is beyond a
// float64, so such a number p is held as t = log(−log p). A power is then a
// shift of t, and the complement 1 − p is the only other operation.

// LogLog returns the t of p.
func LogLog(p float64) float64 { return math.Log(-special.Log(p)) }

// tooExtreme reports whether a shape is so extreme that the kernels' own limits
// would distort the density. If so, it sets every value to −Inf.
func tooExtreme(value []float64, logShape float64) bool {
	if math.Abs(logShape) <= 190 {
		return false
	}
	vec.Fill(value, math.Inf(-1))
	return true
}

// complement holds, for a column of t, what a density needs of p and q = 1 − p.
type complement struct {
	x            []float64 // −log p
	logQ, dLogQ  []float64 // log q, and its derivative by t
	next, dNext  []float64 // the t of q, and its derivative by t
	under        []float64 // log q − t, which is 0 to the last digit as p → 1
	over         []float64 // next + x, which is 0 to the last digit as p → 0
	t, p, minusQ []float64
}

func newComplement() *complement {
	f := new(complement)
	Allocate(&f.x, &f.logQ, &f.dLogQ, &f.next, &f.dNext, &f.under, &f.over, &f.t, &f.p, &f.minusQ)
	return f
}

// set fills in n rows from t + shift.
func (f *complement) set(n int, t []float64, shift float64) {
	vec.Shift(f.t[:n], t, shift)
	vec.Exp(f.x[:n], f.t)
	vec.Scale(f.p[:n], f.x, -1)
	vec.Expm1(f.minusQ[:n], f.p)
	vec.Exp(f.p[:n], f.p)
	for i, t := range f.t[:n] {
		x, p, q := f.x[i], f.p[i], -f.minusQ[i]
		if x > 40 {
			f.logQ[i], f.dLogQ[i], f.next[i], f.dNext[i], f.under[i], f.over[i] = -p, p*x, -x, -x, -t, 0
			continue
		}
		var logQ, under float64
		if p < 0.5 {
			logQ = math.Log1p(-p)
			under = logQ - t
		} else {
			under = math.Log(q / x)
			logQ = t + under
		}
		slope, next := x*p/q, math.Log(-logQ)
		f.logQ[i], f.dLogQ[i], f.next[i], f.dNext[i], f.under[i], f.over[i] = logQ, slope, next, slope/logQ, under, next+x
	}
}

// logLogs holds log(−log y) for a chunk of responses, and the log of its
// absolute derivative by y.
type logLogs struct{ t, logSlope, seen []float64 }

func newLogLogs() *logLogs {
	l := new(logLogs)
	Allocate(&l.t, &l.logSlope, &l.seen)
	return l
}

// set skips the rows that it saw last time, which on small data are all of them.
func (l *logLogs) set(y []float64) {
	for i, value := range y {
		if value != l.seen[i] {
			logY := special.Log(value)
			l.seen[i], l.t[i] = value, math.Log(-logY)
			l.logSlope[i] = -l.t[i] - logY
		}
	}
}
