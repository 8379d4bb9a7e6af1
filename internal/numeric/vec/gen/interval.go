package main

import "math"

// Kernels for the chance that a beta variate lies in an interval. A narrow one is integrated
// over logit y, whose log density at a distance x from a centre y differs from that at y by
//
//	s·((μ − y)·x − m),  m = log(ȳ + y·eˣ) − y·x.
//
// A wide one is a difference of tails, each by the continued fraction of special.IncBeta.

// exponent returns that difference, and x.
func exponent(s, shift, half, m, place *node) (value, x *node) {
	x = mul(half, place)
	return clamp(mul(s, fma(shift, x, neg(m))), -600, 600), x
}

var intervalKernels = []kernel{
	{
		name: "Cumulant", doc: "sets m to log(ȳ + y·eˣ) − y·x at x = half·place.",
		out: "m", in: "y yBar half $place",
		body: func(in []*node) []*node {
			y, yBar, x := in[0], in[1], mul(in[2], in[3])
			grown, _ := exp(x)
			v, square := mul(y, yBar), mul(x, x)
			// Near 0 the two terms cancel, and three of the series are exact to rounding.
			series := fma(fma(fnma(v, num(0.25), num(1.0/24)), x, mul(sub(yBar, y), num(1.0/6))), x, num(0.5))
			return list(ifLess(square, num(1e-7), mul(mul(v, square), series), fnma(y, x, log(fma(y, grown, yBar)))))
		},
	},
	{
		name: "Node", doc: "adds a node's weighted density, over that at the centre, to sum. shift is μ − y.",
		inOut: "sum", in: "s shift half m $place $weight",
		body: func(in []*node) []*node {
			value, _ := exponent(in[1], in[2], in[3], in[4], in[5])
			ratio, _ := exp(value)
			return list(fma(ratio, in[6], in[0]))
		},
	},
	{
		name: "NodeScore", doc: "is Node, and adds that term times x to byX, and times its exponent to byLogS.",
		inOut: "sum byX byLogS", in: "s shift half m $place $weight",
		body: func(in []*node) []*node {
			value, x := exponent(in[3], in[4], in[5], in[6], in[7])
			ratio, _ := exp(value)
			term := mul(ratio, in[8])
			return list(fma(ratio, in[8], in[0]), fma(term, x, in[1]), fma(term, value, in[2]))
		},
	},
	{
		name: "Exceeds", doc: "sets size to s·rate + floor, and returns the number of rows where that is above 1.",
		out: "size", in: "s rate floor", total: true,
		body: func(in []*node) []*node {
			size := fma(in[0], in[1], in[2])
			return list(size, ifLess(num(1), size, num(1), num(0)))
		},
	},
	{
		name: "Orient",
		doc: "prepares the continued fraction for the tail at end that converges fast. side is 1 for the\n" +
			"lower tail and −1 for the upper, for which the shapes a and b, and x and y = 1 − x, change places.",
		out: "side a b x y lambda", in: "s mu nu end endBar",
		body: func(in []*node) []*node {
			s, mu, nu, x, y := in[0], in[1], in[2], in[3], in[4]
			lambda, gap := mul(s, fnma(nu, x, mul(mu, y))), sub(x, y)
			pick := func(lower, upper *node) *node { return ifLess(lambda, gap, upper, lower) }
			return list(pick(num(1), num(-1)), mul(s, pick(mu, nu)), mul(s, pick(nu, mu)), pick(x, y), pick(y, x), pick(lambda, neg(lambda)))
		},
	},
	{
		name: "FractionStart", doc: "sets the first convergent of that fraction, and the one before it as p/q.",
		out: "value p q", in: "a lambda",
		body: func(in []*node) []*node {
			zero := sub(in[0], in[0])
			return list(mul(div(in[0], add(in[0], num(1))), add(in[1], num(1))), add(zero, num(1)), zero)
		},
	},
	{
		name: "FractionStep", doc: "takes in its mth term, and returns the number of rows that have not converged.",
		inOut: "value p q", in: "a b x y lambda $m", total: true,
		body: func(in []*node) []*node {
			value, p, q, a, b, x, y, lambda, m := in[0], in[1], in[2], in[3], in[4], in[5], in[6], in[7], in[8]
			am, before := add(a, m), add(a, sub(m, num(1)))
			odd := add(before, m)
			inverse := div(num(1), odd)
			shared := mul(mul(sub(b, m), x), mul(inverse, m))
			numerator := mul(mul(shared, mul(before, inverse)), mul(add(before, b), x))
			denominator := fma(div(am, add(odd, num(2))), add(fma(m, y, lambda), add(m, num(1))), add(m, shared))
			scale := div(num(1), fma(numerator, q, denominator))
			change := mul(mul(numerator, scale), fnma(q, value, p))
			return list(add(value, change), mul(value, scale), scale, ifLess(negAbs(change), mul(value, num(-1e-15)), num(1), num(0)))
		},
	},
	{
		name: "Tail", doc: "turns what Beta gives, with a constant of 0, into the log of a tail. It is −1e300 where open is 1.",
		inOut: "value", in: "x y fraction open",
		body: func(in []*node) []*node {
			tail := add(in[0], logRatio(sqrt(atLeast(mul(mul(in[1], in[2]), num(0.5/math.Pi)), 1e-300)), in[3]))
			return list(ifLess(in[4], num(0.5), tail, num(-1e300)))
		},
	},
	{
		name: "Between",
		doc: "sets value to the log mass between two ends, from the log of a tail at each and its side.\n" +
			"left is the share of the larger term that the subtraction leaves.",
		out: "value left", in: "low lowSide high highSide",
		body: func(in []*node) []*node {
			low, lowSide, high, highSide := in[0], in[1], in[2], in[3]
			top := ifLess(lowSide, num(0), low, ifLess(highSide, num(0), num(0), high))
			first, _ := exp(clamp(sub(low, top), -700, 1))
			second, _ := exp(clamp(sub(high, top), -700, 1))
			left := fma(highSide, second, fnma(lowSide, first, ifLess(highSide, lowSide, num(1), num(0))))
			return list(add(top, log(atLeast(left, 1e-300))), left)
		},
	},
	{
		name: "Widen",
		doc: "fits the a and b of Tilt, which is tilt, to an interval, near v = at. near and far are its least and\n" +
			"greatest divergence. Its chance grows with W as a density does, until the law fits inside it.",
		out: "a b", in: "tilt s near far at",
		body: func(in []*node) []*node {
			tilt, s, near := in[0], in[1], in[2]
			w, _ := exp(clamp(in[4], -200, 200))
			rate := atMost(mul(s, sub(in[3], near)), 1e100)
			narrow := div(num(1), fma(rate, w, num(1)))
			slope := mul(tilt, narrow)
			return list(mul(slope, sub(num(2), narrow)), fma(mul(rate, narrow), slope, mul(s, near)))
		},
	},
}
