package main

// Kernels that carry W along with the parameters. Each maps a standard normal e to nearly the
// law of v given y, as mixing.go describes that law, and gives log dv/de. Any increasing map
// keeps the chain exact. But its errors change with the parameters and add up over the rows, so
// it must fit each row to a few hundredths in log density for long moves to be accepted.
//
// The map is a curve of five parameters about the mode. These are polynomials in the law's
// scale and shape, fitted by least squares on the Hellinger distance from the true law.

// curve is e → shift + slope·e + skew·(R − width) + middle·width·e/R, with R = √(e² + width²).
// skew tilts the two tails' slopes, and middle steepens the centre, as for a flat top.
type curve struct{ shift, slope, skew, middle, width *node }

// carry returns mode + scale·curve(e), and the log of its derivative.
func (c curve) carry(e, mode, scale *node) []*node {
	// By the Cauchy–Schwarz inequality this floor keeps the derivative above 0.05.
	dip := atMost(c.middle, 0)
	slope := apply(opMax, add(sqrt(fma(c.skew, c.skew, mul(dip, dip))), num(0.05)), c.slope)
	width := atLeast(c.width, 1)
	root := sqrt(fma(e, e, mul(width, width)))
	inverse := div(num(1), root)
	cosine := mul(width, inverse)
	bend := mul(c.middle, cosine)
	value := fma(c.skew, sub(root, width), fma(add(slope, bend), e, c.shift))
	derivative := fma(mul(bend, cosine), cosine, fma(mul(c.skew, e), inverse, slope))
	return list(fma(scale, value, mode), log(mul(scale, derivative)))
}

// bounded returns σ/(1 + σ/3) for σ = 1/√curvature, so that polynomials in it stay finite.
func bounded(curvature *node) *node { return div(num(1), add(sqrt(curvature), num(1.0/3))) }

var carryKernels = []kernel{
	{
		name: "GammaCarry", doc: "maps e to v under the gamma law.",
		out: "v logSlope", in: "e a b kappa",
		body: func(x []*node) []*node {
			mode, shape := gammaMode(x[1], x[2], x[3])
			u := sqrt(div(num(1), shape))
			square := mul(u, u)
			return curve{
				shift:  mul(u, horner(square, -0.332, -0.029)),
				slope:  fma(square, horner(u, 4.76, -3.369), num(1)),
				skew:   mul(u, horner(u, -3.318, 1.026, 0.297)),
				middle: mul(square, horner(u, -4.606, 3.371)),
				width:  horner(u, 10.281, -5.809),
			}.carry(x[0], mode, u)
		},
	},
	{
		name: "NormalCarry", doc: "maps e to v under the log-normal law.",
		out: "v logSlope", in: "e a b kappa",
		body: func(x []*node) []*node {
			mode, w := normalMode(x[1], x[2], x[3])
			// share is the likelihood's part of the curvature.
			u, share := bounded(fma(w, x[3], x[3])), div(w, add(w, num(1)))
			root, square := sqrt(share), mul(u, u)
			lead := func(first, byRoot, byShare float64) *node {
				return mul(u, fma(u, fma(root, num(byRoot), mul(share, num(byShare))), mul(share, num(first))))
			}
			even := func(byRoot, byShare, bySquare, byScale float64) *node {
				return fma(root, horner(u, byRoot, byScale), mul(share, horner(share, byShare, bySquare)))
			}
			return curve{
				shift:  lead(-0.284, -0.154, -0.227),
				slope:  fma(square, even(-5.255, 5.751, -0.517, 1.356), horner(u, 1, 0.31, 0.225)),
				skew:   fma(mul(square, u), mul(root, num(-0.462)), lead(-3.04, -0.371, 1.484)),
				middle: mul(square, even(5.075, -5.738, 0.905, -1.361)),
				width:  fma(u, horner(root, -2.588, -1.118), num(7.372)),
			}.carry(x[0], mode, u)
		},
	},
	{
		name: "CoshCarry", doc: "maps e to v under the inverse Gaussian law.",
		out: "v logSlope", in: "e a b kappa",
		body: func(x []*node) []*node {
			q, rate := sub(x[1], num(0.5)), fma(x[2], num(2), x[3])
			curvature := sqrt(fma(rate, x[3], mul(q, q)))
			mode := logRatio(ifLess(q, num(0), x[3], add(q, curvature)), ifLess(q, num(0), sub(curvature, q), rate))
			u, tilt := bounded(curvature), div(q, curvature)
			odd := mul(u, tilt)
			even := mul(odd, tilt)
			return curve{
				shift:  mul(odd, horner(u, -0.583, 0.185)),
				slope:  fma(even, num(0.019), horner(u, 1, -1.562, 1.086, -0.242)),
				skew:   mul(odd, horner(u, -0.864, 0.479)),
				middle: fma(even, num(0.119), mul(u, horner(u, 1.956, -1.28, 0.306))),
				width:  horner(u, 6.825, -4.701, 1.075),
			}.carry(x[0], mode, u)
		},
	},
	{
		name: "Blend",
		doc: "mixes another increasing map into v. Its share rises from 0 to 1 as a falls from ½ to 0.4,\n" +
			"so the result is increasing too, and does not jump as the parameters move.",
		inOut: "v logSlope", in: "otherV otherLogSlope a",
		body: func(x []*node) []*node {
			share := clamp(fnma(x[4], num(10), num(5)), 0, 1)
			ratio, _ := exp(clamp(sub(x[3], x[1]), -30, 30))
			return list(fma(share, sub(x[2], x[0]), x[0]), add(x[1], log(fma(share, ratio, sub(num(1), share)))))
		},
	},
}
