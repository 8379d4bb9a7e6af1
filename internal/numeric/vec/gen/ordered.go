package main

// Kernels for the ordered beta model. bound is −1 for an exact 0, 1 for an exact 1, and 0
// inside. With g the logistic function, the chance of being inside is
//
//	g(η − cutZero) · g(cutOne − η) · (1 − exp(cutZero − cutOne)).

// margins returns the arguments of g for the two cuts. One that a row does not need is huge.
func margins(eta, bound, cutZero, cutOne *node) (low, high *node) {
	pick := func(zero, inside, one *node) *node {
		return ifLess(bound, num(-0.5), zero, ifLess(bound, num(0.5), inside, one))
	}
	low, high = sub(eta, cutZero), sub(cutOne, eta)
	return pick(neg(low), low, num(1e3)), pick(num(1e3), high, neg(high))
}

func inside(bound, then, otherwise *node) *node {
	return ifLess(negAbs(bound), num(-0.5), otherwise, then)
}

var orderedKernels = []kernel{
	{
		name: "Ordered", doc: "adds the log chance of being inside to value, or replaces it by that of the row's bound.",
		inOut: "value", in: "eta bound $cutZero $cutOne $logGap",
		body: func(x []*node) []*node {
			low, high := margins(x[1], x[2], x[3], x[4])
			first, _ := exp(atLeast(negAbs(low), -300))
			second, _ := exp(atLeast(negAbs(high), -300))
			logs := sub(add(atMost(low, 0), atMost(high, 0)), log(mul(add(first, num(1)), add(second, num(1)))))
			return list(add(logs, inside(x[2], add(x[0], x[5]), num(0))))
		},
	},
	{
		name: "OrderedScore", doc: "sets the derivatives of those log chances by the cuts. gapSlope is that of logGap by cutOne.",
		out: "byZero byOne", in: "eta bound $cutZero $cutOne $gapSlope",
		body: func(x []*node) []*node {
			low, high := margins(x[0], x[1], x[2], x[3])
			_, first, _ := sigmoid(low)
			_, second, _ := sigmoid(high)
			return list(inside(x[1], neg(add(first, x[4])), first), inside(x[1], add(second, x[4]), neg(second)))
		},
	},
	{
		name: "Inside", doc: "sets x to otherwise in the rows that are on a bound.",
		inOut: "x", in: "bound $otherwise",
		body: func(x []*node) []*node { return list(inside(x[1], x[0], x[2])) },
	},
}
