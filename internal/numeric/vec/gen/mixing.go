package main

// Kernels for the smooth mixing laws. With v = log W − anchor, a law's log
// density is norm + tilt·v + κ·G(v), and a row's likelihood behaves in v like
// a·v − b·eᵛ. A Place kernel approximates their product by a mode c, a scale
// sigma and a skewness. Any approximation is valid, as long as it depends on
// the parameters and the data alone; a better one mixes faster.

// lambert approximates the principal branch of Lambert's W for x ≥ 0:
// Winitzki's formula, then one step of Fritsch's iteration.
func lambert(x *node) *node {
	x = atLeast(x, 1e-10)
	l := log(add(x, num(1)))
	w := fnma(l, div(log(add(l, num(1))), add(l, num(2))), l)
	miss, next := sub(logRatio(x, w), w), add(w, num(1))
	q := mul(add(next, next), fma(miss, num(2.0/3), next))
	return fma(w, div(mul(miss, sub(q, miss)), mul(next, fnma(miss, num(2), q))), w)
}

// gammaMode returns the mode of v given y under the gamma law, and the shape of W there.
func gammaMode(a, b, kappa *node) (mode, shape *node) {
	shape = add(kappa, a)
	return logRatio(shape, add(kappa, b)), shape
}

// normalMode returns that under the log-normal law, aθ − W(bθ·exp(aθ)), and that Lambert's W.
func normalMode(a, b, kappa *node) (mode, w *node) {
	theta := div(num(1), kappa)
	mean := mul(a, theta)
	grown, _ := exp(atMost(mean, 300))
	argument := mul(mul(b, theta), grown)
	// Past the bound on exp, W grows almost as the log of its argument does.
	w = add(ifLess(argument, num(1e-10), argument, lambert(argument)), atLeast(sub(mean, num(300)), 0))
	return sub(mean, w), w
}

var mixingKernels = []kernel{
	{
		name: "Tilt",
		doc: "sets a and b, the shape and rate that a row's likelihood has in W near its\n" +
			"conditional mode, given the precision s at v = 0.",
		out: "a b", in: "s mu nu d kappa",
		body: func(x []*node) []*node {
			b := mul(x[0], x[3])
			// a = ½ + ρ(s) − ρ(μs) − ρ(νs) at a rough mode, with −ρ(x) ≈ 1/(2 + 12x).
			at := mul(atMost(mul(x[0], div(add(x[4], num(0.7)), add(x[4], b))), 1e60), num(12))
			p, q, r := fma(at, x[1], num(2)), fma(at, x[2], num(2)), add(at, num(2))
			pq := mul(p, q)
			return list(add(div(fma(add(p, q), r, neg(pq)), mul(pq, r)), num(0.5)), b)
		},
	},
	{
		name: "GammaPenalty", doc: "sets penalty to v − (eᵛ − 1).",
		out: "penalty", in: "v", scalar: true,
		body: func(x []*node) []*node {
			v := clamp(x[0], -700, 300)
			scale, f, tail := expParts(v)
			// Near 0 scale is 1 and f is v, so all but the tail cancels exactly.
			return list(fnma(scale, tail, add(fnma(scale, f, x[0]), sub(num(1), scale))))
		},
	},
	{
		name: "GammaPlace", doc: "places v given y under the gamma law, where W is again gamma.",
		out: "c sigma skew", in: "a b kappa",
		body: func(x []*node) []*node {
			mode, shape := gammaMode(x[0], x[1], x[2])
			sigma := sqrt(div(num(1), shape))
			return list(mode, sigma, neg(sigma))
		},
	},
	{
		name: "NormalPenalty", doc: "sets penalty to −v²/2.",
		out: "penalty", in: "v", scalar: true,
		body: func(x []*node) []*node { return list(mul(mul(x[0], x[0]), num(-0.5))) },
	},
	{
		name: "NormalPlace", doc: "places v given y under the log-normal law.",
		out: "c sigma skew", in: "a b kappa",
		body: func(x []*node) []*node {
			theta := div(num(1), x[2])
			mode, w := normalMode(x[0], x[1], x[2])
			shrink := div(num(1), add(w, num(1)))
			sigma := sqrt(mul(theta, shrink))
			return list(mode, sigma, atLeast(neg(mul(mul(w, shrink), sigma)), -0.9))
		},
	},
	{
		name: "CoshPenalty", doc: "sets penalty to 1 − cosh v.",
		out: "penalty", in: "v", scalar: true,
		body: func(x []*node) []*node {
			value, minusOne := exp(clamp(x[0], -300, 300))
			return list(div(mul(mul(minusOne, minusOne), num(-0.5)), value))
		},
	},
	{
		name: "CoshPlace", doc: "places v given y under the inverse Gaussian law, where W is generalised inverse Gaussian.",
		out: "c sigma skew", in: "a b kappa",
		body: func(x []*node) []*node {
			q, rate := atLeast(sub(x[0], num(0.5)), 0), fma(x[1], num(2), x[2])
			curvature := sqrt(fma(rate, x[2], mul(q, q)))
			// A flat top is narrower than its curvature says.
			variance := div(num(1), add(curvature, num(0.35)))
			sigma := sqrt(variance)
			return list(logRatio(add(q, curvature), rate), sigma, neg(mul(mul(q, variance), sigma)))
		},
	},
	{
		name: "CoshPlaceWide",
		doc: "is CoshPlace for an a that may be under ½. The law of v then has a long right shoulder, whose\n" +
			"length follows κ. The centre and the scale grow with that length, or θ could hardly move.",
		out: "c sigma skew", in: "a b kappa",
		body: func(x []*node) []*node {
			// Among shares from 0 to 0.5, these mixed best on two sets of cover classes.
			const shift, stretch = 0.3, 0.25
			q, rate := sub(x[0], num(0.5)), fma(x[1], num(2), x[2])
			product := mul(rate, x[2])
			curvature := sqrt(fma(q, q, product))
			mode := logRatio(ifLess(q, num(0), x[2], add(q, curvature)), ifLess(q, num(0), sub(curvature, q), rate))
			root := sqrt(product)
			length := mul(mul(atMost(q, 0), num(-2)), logRatio(add(root, num(1)), root))
			variance := div(num(1), add(curvature, num(0.35)))
			sigma := sqrt(variance)
			return list(fma(length, num(shift), mode), fma(mul(length, sigma), num(stretch), sigma), neg(mul(mul(q, variance), sigma)))
		},
	},
	{
		name: "Transport",
		doc: "maps the standardised e to v, and sets logSlope to log dv/de. Near 0 the map is\n" +
			"the Cornish–Fisher expansion about the mode; in the tails it is linear, and so monotone.",
		out: "v logSlope", in: "e c sigma skew",
		body: func(x []*node) []*node {
			e, c, sigma, skew := x[0], x[1], x[2], x[3]
			root := sqrt(fma(e, e, num(9)))
			v := fma(sigma, fma(skew, sub(root, num(3-1.0/3)), e), c)
			return list(v, logRatio(mul(sigma, fma(skew, e, root)), root))
		},
	},
	{
		name: "Joint", doc: "adds the law's log density, norm + tilt·v + kappa·penalty, to value.",
		inOut: "value", in: "norm $tilt v kappa penalty",
		body: func(x []*node) []*node { return list(add(x[0], fma(x[4], x[5], fma(x[2], x[3], x[1])))) },
	},
	{
		name: "Logit", doc: "sets e to the logistic variate scale·logit u, and logQ to its log density up to a constant.",
		out: "e logQ", in: "u $scale",
		body: func(x []*node) []*node {
			low, high := log(x[0]), log(sub(num(1), x[0]))
			return list(mul(sub(low, high), x[1]), add(low, high))
		},
	},
	{
		name: "Accept",
		doc: "is one Metropolis–Hastings step a row: where u is below the acceptance ratio, the\n" +
			"new e, value, logQ and logW replace the old.",
		inOut: "e value logQ logW", in: "newE newValue newLogQ newLogW u",
		body: func(x []*node) []*node {
			ratio, _ := exp(clamp(sub(sub(x[5], x[1]), sub(x[6], x[2])), -700, 1))
			pick := func(a, b *node) *node { return ifLess(x[8], ratio, a, b) }
			return list(pick(x[4], x[0]), pick(x[5], x[1]), pick(x[6], x[2]), pick(x[7], x[3]))
		},
	},
	{
		name: "Spacing",
		doc: "sets the trapezoid step for an integrand of scale sigma. A Gaussian needs 0.8 sigma;\n" +
			"exp(−eᵛ), analytic only in a strip, needs 0.4 however wide the integrand is.",
		out: "step", in: "sigma", scalar: true,
		body: func(x []*node) []*node {
			return list(div(x[0], sqrt(fma(mul(x[0], x[0]), num(1/0.16), num(1/0.64)))))
		},
	},
	{
		name: "Gather",
		doc: "sets term to exp(value − reference) and adds it to sum. It returns the number\n" +
			"of rows whose term was not negligible.",
		out: "term", inOut: "sum", in: "value reference", total: true,
		body: func(x []*node) []*node {
			term, _ := exp(clamp(sub(x[1], x[2]), -600, 600))
			return list(term, add(x[0], term), ifLess(mul(x[0], num(2e-12)), term, num(1), num(0)))
		},
	},
	{
		name: "Accumulate", doc: "adds a·b to sum.",
		inOut: "sum", in: "a b",
		body: func(x []*node) []*node { return list(fma(x[1], x[2], x[0])) },
	},
	{
		name: "Integral", doc: "sets value to reference + log(step·sum), and inverse to 1/sum.",
		out: "value inverse", in: "reference step sum",
		body: func(x []*node) []*node {
			return list(add(x[0], log(mul(x[1], x[2]))), div(num(1), x[2]))
		},
	},
}
