package main

// The beta log density in its stable form, with ν = 1 − μ and ȳ = 1 − y:
//
//	log f = base + lead − s·D − r(μs) − r(νs)
//	base  = ½ log(μν/2π) − log y − log ȳ
//	lead  = ½ log s + r(s)
//	D     = μ log(μ/y) + ν log(ν/ȳ)

// precision returns s and the terms that depend on s alone. The bounds keep
// μs and s² inside the range of a float64.
func precision(logS *node) (s, lead, leadScore *node) {
	s, _ = exp(clamp(logS, -200, 300))
	r, rho := stirling(s)
	// Below the bound, the three r terms together would go on falling as ½ log s.
	return s, fma(add(atMost(add(logS, num(200)), 0), logS), num(0.5), r), add(rho, num(0.5))
}

// beta returns log f and its derivatives by logit μ and by log s.
func beta(s, lead, mu, nu, d, base, leadScore, gap *node) (value, byMean, byLogS *node) {
	a, b := mul(mu, s), mul(nu, s)
	ra, rhoA := stirling(a)
	rb, rhoB := stirling(b)
	value = fnma(s, d, add(sub(sub(lead, ra), rb), base))
	byMean = fma(mu, sub(rhoB, num(0.5)), mul(nu, fnma(a, gap, sub(num(0.5), rhoA))))
	byLogS = fnma(s, d, sub(sub(leadScore, rhoA), rhoB))
	return value, byMean, byLogS
}

// sigmoid returns 1/(1 + e⁻ˣ), its complement, and 1 + e^−|x|.
func sigmoid(x *node) (p, q, sum *node) {
	small, _ := exp(atLeast(negAbs(x), -500))
	sum = add(small, num(1))
	big := div(num(1), sum)
	small = mul(small, big)
	return ifLess(x, num(0), small, big), ifLess(x, num(0), big, small), sum
}

var betaKernels = []kernel{
	{
		name: "Logistic",
		doc: "sets mu to the inverse logit of eta and nu to 1 − mu, each floored at e⁻⁵⁰⁰.\n" +
			"deficit is what the floor hides: the true log of the smaller, less that of the floor.",
		out: "mu nu deficit", in: "eta",
		body: func(x []*node) []*node {
			p, q, _ := sigmoid(x[0])
			return list(p, q, atMost(add(negAbs(x[0]), num(500)), 0))
		},
	},
	{
		name: "Divergence",
		doc: "sets the terms of the beta log density that do not depend on its precision:\n" +
			"d = μ log(μ/y) + ν log(ν/ȳ), base = ½ log(μν/yȳ) + deficit + constant, and gap = logit μ − logit y.",
		out: "d base gap", in: "mu nu y yBar deficit constant",
		body: func(x []*node) []*node {
			mu, nu, y, yBar := x[0], x[1], x[2], x[3]
			lift := num(0x1p60) // makes a subnormal y normal
			low, high := logRatio(mul(mu, lift), mul(y, lift)), logRatio(nu, yBar)
			// Each half is non-negative and of second order in μ − y.
			d := add(fma(mu, low, sub(y, mu)), fma(nu, high, sub(yBar, nu)))
			return list(atLeast(d, 0), fma(add(low, high), num(0.5), add(x[4], x[5])), sub(low, high))
		},
	},
	{
		name: "Precision", doc: "sets s to exp(logS) and lead to ½ log s + r(s).",
		out: "s lead", in: "logS", scalar: true,
		body: func(x []*node) []*node {
			s, lead, _ := precision(x[0])
			return list(s, lead)
		},
	},
	{
		name: "PrecisionScore", doc: "is Precision with the derivative of lead by log s.",
		out: "s lead leadScore", in: "logS", scalar: true,
		body: func(x []*node) []*node { return list(precision(x[0])) },
	},
	{
		name: "Beta", doc: "sets value to the beta log density, from the columns of Precision and Divergence.",
		out: "value", in: "s lead mu nu d base",
		body: func(x []*node) []*node {
			value, _, _ := beta(x[0], x[1], x[2], x[3], x[4], x[5], nil, nil)
			return list(value)
		},
	},
	{
		name: "BetaScore", doc: "is Beta with its derivatives by logit μ and by log s.",
		out: "value byMean byLogS", in: "s lead mu nu d base leadScore gap",
		body: func(x []*node) []*node { return list(beta(x[0], x[1], x[2], x[3], x[4], x[5], x[6], x[7])) },
	},
	{
		name: "LogSum", doc: "sets value to log(eᵃ + eᵇ) and share to eᵃ/(eᵃ + eᵇ), with rest = 1 − share.",
		out: "value share rest", in: "a b",
		body: func(x []*node) []*node {
			p, q, sum := sigmoid(sub(x[0], x[1]))
			return list(add(log(sum), apply(opMax, x[0], x[1])), p, q)
		},
	},
}
