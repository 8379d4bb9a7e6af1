package density

// Outcome says how a response enters one part of the likelihood: whether it does
// at all, and as which response of that part's core. A row's likelihood is the
// product over the parts that it enters.
type Outcome func(y float64) (response float64, enters bool)

// Inside is the outcome for a family's density, which takes responses inside (0,1).
func Inside(y float64) (float64, bool) {
	if y == 0 || y == 1 {
		return 0.5, false
	}
	return y, true
}

// Anywhere is the outcome for the ordered model, whose one part takes every response.
func Anywhere(y float64) (float64, bool) { return y, true }

// OnBound is the outcome for the logistic regression of zoi: is y exactly 0 or 1?
func OnBound(y float64) (float64, bool) { return sign(y == 0 || y == 1), true }

// AtOne is the outcome for that of coi: is a response on a bound 1?
func AtOne(y float64) (float64, bool) { return sign(y == 1), y == 0 || y == 1 }

func sign(success bool) float64 {
	if success {
		return 1
	}
	return -1
}
