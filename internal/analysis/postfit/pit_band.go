package postfit

import (
	"math"
	"sort"

	"gonum.org/v1/gonum/stat/distuv"
)

// exactBand is the largest sample whose band is worked out exactly. Beyond it, the band
// keeps its shape and narrows with the square root of the size.
const exactBand = 4000

// uniformBand bounds the ECDF of a uniform sample at 0, 1/steps, …, 1, all together with
// at least the given chance. As in Säilynoja, Bürkner and Vehtari (2022), it is made of
// central binomial intervals, whose common level is found by search.
func uniformBand(size float64, steps int, level float64) (lower, upper []float64) {
	n := int(min(max(math.Round(size), 1), exactBand))
	// The chance left outside each interval lies between Bonferroni's and the whole.
	safe, bold := (1-level)/float64(steps), 1-level
	for range 10 { // to within 0.5% of that chance
		middle := math.Sqrt(safe * bold)
		if least, most := binomialLimits(n, steps, middle); chanceWithin(n, least, most) >= level {
			safe = middle
		} else {
			bold = middle
		}
	}
	least, most := binomialLimits(n, steps, safe)
	shrink := math.Sqrt(min(exactBand/size, 1))
	for k := range least {
		z := float64(k) / float64(steps)
		lower = append(lower, z+shrink*(float64(least[k])/float64(n)-z))
		upper = append(upper, z+shrink*(float64(most[k])/float64(n)-z))
	}
	return lower, upper
}

// binomialLimits bounds how many of n uniform values lie below each step, but for a chance.
func binomialLimits(n, steps int, outside float64) (least, most []int) {
	least, most = make([]int, steps+1), make([]int, steps+1)
	least[steps], most[steps] = n, n
	for k := 1; k < steps; k++ {
		count := distuv.Binomial{N: float64(n), P: float64(k) / float64(steps)}
		least[k] = sort.Search(n, func(c int) bool { return count.CDF(float64(c)) >= outside/2 })
		most[steps-k] = n - least[k]
	}
	return least, most
}

// chanceWithin returns the chance that all the counts keep to their limits. They are
// those of a Poisson process, given that it has n points in all.
func chanceWithin(n int, least, most []int) float64 {
	step, jump := distuv.Poisson{Lambda: float64(n) / float64(len(least)-1)}, []float64{}
	chance := []float64{1} // of each count from least[k] up
	for k := 1; k < len(least); k++ {
		for len(jump) <= most[k]-least[k-1] {
			jump = append(jump, step.Prob(float64(len(jump))))
		}
		next := make([]float64, most[k]-least[k]+1)
		for j, p := range chance {
			from := least[k-1] + j
			for to := max(from, least[k]); to <= most[k]; to++ {
				next[to-least[k]] += p * jump[to-from]
			}
		}
		chance = next
	}
	return chance[0] / distuv.Poisson{Lambda: float64(n)}.Prob(float64(n))
}
