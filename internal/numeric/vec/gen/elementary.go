package main

import "math"

// The polynomials and rationals here are near-minimax fits, made at 50 digits.

// expParts splits x, within ±708, so that eˣ = scale·(1 + f + tail).
func expParts(x *node) (scale, f, tail *node) {
	const (
		round = 0x1.8p52 + 1023 // leaves the biased exponent in the low bits
		ln2Hi = 0x1.62e42feep-1
		ln2Lo = math.Ln2 - ln2Hi
	)
	biased := fma(x, num(math.Log2E), num(round))
	k := sub(biased, num(round))
	f = fnma(k, num(ln2Lo), fnma(k, num(ln2Hi), x))
	p := horner(f, 0.500000000000000103, 0.166666666666666675, 0.0416666666666238205,
		0.0083333333333300382, 0.00138888889173670806, 0.00019841269863171556,
		0.0000248015210578682052, 2.75572682769056962e-6, 2.76202015910315488e-7, 2.5100472505694996e-8)
	return shiftLeft(biased, 52), f, mul(p, mul(f, f))
}

// exp returns eˣ and eˣ − 1 for x within ±708.
func exp(x *node) (value, minusOne *node) {
	scale, f, tail := expParts(x)
	small := add(tail, f)
	return fma(small, scale, scale), fma(small, scale, sub(scale, num(1)))
}

// align returns the whole number k that brings d·2ᵏ within a factor 1.51 of
// n, and that product. Both must be positive and normal.
func align(n, d *node) (k, scaled *node) {
	exponent := and(intAdd(intSub(n, d), bits(1<<51)), bits(0xFFF<<52))
	biased := or(shiftRight(intAdd(exponent, bits(1<<63)), 52), num(0x1p52))
	k = sub(biased, num(0x1p52+2048))
	k.onARM = apply(opFromFixed, exponent)
	return k, intAdd(d, exponent)
}

// logFromAtanh returns k·log 2 + 2·atanh(s) for |s| ≤ 0.2003.
func logFromAtanh(k, s *node) *node {
	p := horner(mul(s, s), 2, 0.666666666666669386, 0.399999999993355553, 0.285714288360455504,
		0.222221827766744816, 0.181846102462940646, 0.152837037524031468, 0.151184871087245713)
	return fma(p, s, mul(k, num(math.Ln2)))
}

// logRatio returns log(n/d) with one division, accurate also where n is near d.
func logRatio(n, d *node) *node {
	k, scaled := align(n, d)
	return logFromAtanh(k, div(sub(n, scaled), add(n, scaled)))
}

func log(x *node) *node { return logRatio(x, num(1)) }

// stirling returns the remainder of Stirling's series,
//
//	r(x) = log Γ(x) − (x − ½) log x + x − ½ log 2π,
//
// to 3e-14, and ρ(x) = x·r′(x) to 2e-13, for x from 1e-305 to 1e150. One step
// of the recurrence, r(x) = r(x+1) + (x + ½) log(1 + 1/x) − 1, takes out the
// singularity at 0, so a single rational in 1/(x+1)² serves every x.
func stirling(x *node) (r, rho *node) {
	next := add(x, num(1))
	k, scaled := align(next, x)
	sum := add(next, scaled)
	shared := div(num(1), mul(sum, next)) // one division gives both reciprocals
	t := mul(shared, sum)
	step := logFromAtanh(k, mul(add(sub(x, scaled), num(1)), mul(shared, next)))
	u := mul(t, t)
	half := add(x, num(0.5))

	r = fma(t, div(
		horner(u, 0.0833333333326566781, 0.569016382221262614, 1.0941897767979641,
			0.684984415132820504, 0.119359589343647726, 0.00285210614970354486),
		horner(u, 1, 6.86152991825756708, 13.3494712782633764,
			8.60658745489734508, 1.63102200908372341, 0.0550828197236531965)),
		fma(half, step, num(-1)))
	rho = fnma(half, t, mul(x, fma(u, div(
		horner(u, -0.083333333327982304, -0.656158296464443489, -1.4690360208775852,
			-1.07874412676873591, -0.219986389224788519, -0.00573732621566872155),
		horner(u, 1, 7.97389954280952857, 18.3782040973461568,
			14.4530120578477523, 3.51829611411416676, 0.172479434210288311)),
		step)))
	return r, rho
}

var elementaryKernels = []kernel{
	{
		name: "Exp", doc: "sets out to eˣ, with x held within ±708.",
		out: "out", in: "x",
		body: func(x []*node) []*node {
			value, _ := exp(clamp(x[0], -708, 708))
			return list(value)
		},
	},
	{
		name: "Expm1", doc: "sets out to eˣ − 1, with x held within ±708.",
		out: "out", in: "x",
		body: func(x []*node) []*node {
			_, minusOne := exp(clamp(x[0], -708, 708))
			return list(minusOne)
		},
	},
	{
		name: "Stirling", doc: "sets r to the remainder of Stirling's series for log Γ(x), and rho to x·r′(x).",
		out: "r rho", in: "x", scalar: true,
		body: func(x []*node) []*node { return list(stirling(x[0])) },
	},
	{
		name: "Add", doc: "sets out to a + b.",
		out: "out", in: "a b",
		body: func(x []*node) []*node { return list(add(x[0], x[1])) },
	},
	{
		name: "Sub", doc: "sets out to a − b.",
		out: "out", in: "a b",
		body: func(x []*node) []*node { return list(sub(x[0], x[1])) },
	},
	{
		name: "Mul", doc: "sets out to a·b.",
		out: "out", in: "a b",
		body: func(x []*node) []*node { return list(mul(x[0], x[1])) },
	},
	{
		name: "Shift", doc: "sets out to x + by.",
		out: "out", in: "x $by",
		body: func(x []*node) []*node { return list(add(x[0], x[1])) },
	},
	{
		name: "Scale", doc: "sets out to x·by.",
		out: "out", in: "x $by",
		body: func(x []*node) []*node { return list(mul(x[0], x[1])) },
	},
	{
		name: "IfLess", doc: "sets out to then where a < b, and to otherwise elsewhere.",
		out: "out", in: "a b then otherwise",
		body: func(x []*node) []*node { return list(ifLess(x[0], x[1], x[2], x[3])) },
	},
	{
		name: "Fill", doc: "sets every row of out to value.",
		out: "out", in: "$value",
		body: func(x []*node) []*node { return x },
	},
	{
		name: "AddScaled", doc: "adds a·x to sum.",
		inOut: "sum", in: "$a x",
		body: func(x []*node) []*node { return list(fma(x[1], x[2], x[0])) },
	},
	{
		name: "AddScaled4", doc: "adds a0·x0 + a1·x1 + a2·x2 + a3·x3 to sum.",
		inOut: "sum", in: "$a0 x0 $a1 x1 $a2 x2 $a3 x3",
		body: func(x []*node) []*node {
			return list(fma(x[7], x[8], fma(x[5], x[6], fma(x[3], x[4], fma(x[1], x[2], x[0])))))
		},
	},
	{
		name: "Pivot", doc: "sets inverse to 1/√x, and returns Σ log x.",
		out: "inverse", in: "x", total: true,
		body: func(x []*node) []*node { return list(div(num(1), sqrt(x[0])), log(x[0])) },
	},
	{
		name: "Deduct", doc: "takes a·b from sum.",
		inOut: "sum", in: "a b",
		body: func(x []*node) []*node { return list(fnma(x[1], x[2], x[0])) },
	},
	{
		name: "Dot", doc: "returns Σ a·b.",
		in: "a b", total: true,
		body: func(x []*node) []*node { return list(mul(x[0], x[1])) },
	},
}
