package diagnostics

import "math"

// The loops of this file keep several running sums, so that additions overlap.

func mean(x []float64) float64 {
	var a, b, c, d float64
	n := float64(len(x))
	for ; len(x) >= 4; x = x[4:] {
		a, b, c, d = a+x[0], b+x[1], c+x[2], d+x[3]
	}
	for _, v := range x {
		a += v
	}
	return (a + b + c + d) / n
}

// moments returns the mean and the sample variance, which is NaN for one value.
func moments(x []float64) (m, variance float64) {
	var a, b float64
	m, n := mean(x), float64(len(x))
	for ; len(x) >= 2; x = x[2:] {
		a += (x[0] - m) * (x[0] - m)
		b += (x[1] - m) * (x[1] - m)
	}
	for _, v := range x {
		a += (v - m) * (v - m)
	}
	return m, (a + b) / (n - 1)
}

// dot returns the sum of x[i] y[i] over the length of y.
func dot(x, y []float64) float64 {
	var a, b, c, d float64
	x = x[:len(y)]
	i := 0
	for ; i < len(y)-3; i += 4 {
		a += x[i] * y[i]
		b += x[i+1] * y[i+1]
		c += x[i+2] * y[i+2]
		d += x[i+3] * y[i+3]
	}
	for ; i < len(y); i++ {
		a += x[i] * y[i]
	}
	return a + b + c + d
}

// standardise sets dst to (x - x[0]) × scale and returns the scale: a power of
// two, chosen from the extremes of x so that squares neither overflow nor vanish.
func standardise(dst, x []float64, lo, hi float64) (scale float64) {
	_, exponent := math.Frexp(max(-lo, hi))
	scale = math.Ldexp(1, -max(exponent, -1000))
	origin := x[0] * scale
	for i, v := range x {
		dst[i] = v*scale - origin
	}
	return scale
}

func isConstant(x []float64) bool {
	for _, v := range x {
		if v != x[0] {
			return false
		}
	}
	return true
}
