package diagnostics

import (
	"math"

	"gonum.org/v1/gonum/mathext"

	"github.com/bsmmcmc/bsmmcmc/internal/numeric/order"
)

// A ranking lists values in ascending order, with the place that each came from.
type ranking struct {
	values []float64
	places []int
}

// rank sorts w.draws. It is the only sort that a summary needs.
func (w *workspace) rank() ranking {
	r := ranking{resize(&w.sorted, len(w.draws)), order.Argsort(w.draws)}
	for j, place := range r.places {
		r.values[j] = w.draws[place]
	}
	return r
}

// split does to a ranking, in place, what splitChains does to chains of n draws.
func (r ranking) split(n int) ranking {
	if n%2 == 0 {
		return r
	}
	kept := 0
	for j, place := range r.places {
		chain, i := place/n, place%n
		if i == n/2 {
			continue
		}
		if i > n/2 {
			i--
		}
		r.values[kept], r.places[kept] = r.values[j], chain*(n-1)+i
		kept++
	}
	return ranking{r.values[:kept], r.places[:kept]}
}

// fold ranks the distances from a centre, by merging inward from both ends.
func (w *workspace) fold(r ranking, centre float64) ranking {
	size := len(r.values)
	folded := ranking{resize(&w.folded, size), resize(&w.foldedPlaces, size)}
	left, right := 0, size-1
	for j := size - 1; j >= 0; j-- {
		// Written as arithmetic, because which end is farther cannot be predicted.
		fromLeft := 0
		if centre-r.values[left] > r.values[right]-centre {
			fromLeft = 1
		}
		from := right + fromLeft*(left-right)
		folded.values[j], folded.places[j] = math.Abs(r.values[from]-centre), r.places[from]
		left, right = left+fromLeft, right-1+fromLeft
	}
	return folded
}

// normalise returns the ranked values in their first order, each replaced by
// the normal score of its rank. Ties share their mean rank.
func (w *workspace) normalise(r ranking) []float64 {
	size := len(r.values)
	z, scores := resize(&w.series, size), w.normalScores(size)
	for first := 0; first < size; {
		last := first
		for last+1 < size && r.values[last+1] == r.values[first] {
			last++
		}
		for _, place := range r.places[first : last+1] {
			z[place] = scores[first+last]
		}
		first = last + 1
	}
	return z
}

// normalScores returns Blom's scores for the ranks 1, 1½, 2 and so on to size.
func (w *workspace) normalScores(size int) []float64 {
	if len(w.scores) != 2*size-1 {
		scores := resize(&w.scores, 2*size-1)
		for i := range size {
			rank := 1 + float64(i)/2
			z := mathext.NormalQuantile((rank - 0.375) / (float64(size) + 0.25))
			scores[i], scores[len(scores)-1-i] = z, -z
		}
	}
	return w.scores
}
