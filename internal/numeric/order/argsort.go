// Package order sorts and selects floating-point values, and takes quantiles.
// Its functions are safe for concurrent use.
package order

import (
	"math"
	"math/bits"
	"sync"
)

// insertionLimit is the length up to which insertion sort beats the rest.
const insertionLimit = 24

// Argsort returns the indices of x in ascending order of value. Equal values
// keep their order, NaNs come last, and x is left alone. It takes up to 2³²
// values.
func Argsort(x []float64) []int {
	s := sorters.Get().(*sorter)
	defer sorters.Put(s)
	n := len(x)
	if cap(s.keys) < n {
		s.keys, s.front, s.back = make([]uint64, n), make([]uint64, n), make([]uint64, n)
	}
	index := make([]int, n)
	for i, v := range x {
		index[i], s.keys[i] = i, key(v)
	}
	s.sort(index, s.front[:n], s.back[:n])
	return index
}

type sorter struct {
	keys, front, back []uint64
}

var sorters = sync.Pool{New: func() any { return new(sorter) }}

// key maps a value to an integer that sorts the same way.
func key(v float64) uint64 {
	if math.IsNaN(v) {
		return math.MaxUint64
	}
	if v == 0 {
		return 1 << 63 // -0 equals +0
	}
	b := math.Float64bits(v)
	return b ^ (uint64(int64(b)>>63) | 1<<63)
}

// sort orders index by key. It is a radix sort on the leading bits in which
// the keys differ, four passes in place of eight, followed by the same on each
// of the rare runs that those bits do not separate.
func (s *sorter) sort(index []int, front, back []uint64) {
	if len(index) <= insertionLimit {
		s.insertionSort(index)
		return
	}
	lo, hi := uint64(math.MaxUint64), uint64(0)
	for _, i := range index {
		lo, hi = min(lo, s.keys[i]), max(hi, s.keys[i])
	}
	if lo == hi {
		return
	}
	dropped := uint(max(0, bits.Len64(hi-lo)-32)) & 63
	for j, i := range index {
		front[j] = (s.keys[i]-lo)>>dropped<<32 | uint64(i)
	}
	sortByHighHalf(front, back)
	for j, w := range front {
		index[j] = int(uint32(w))
	}
	if dropped == 0 {
		return
	}
	for start := 0; start < len(front); {
		end := start + 1
		for end < len(front) && front[end]>>32 == front[start]>>32 {
			end++
		}
		if end-start > 1 {
			s.sort(index[start:end], front[start:end], back[start:end])
		}
		start = end
	}
}

func (s *sorter) insertionSort(index []int) {
	for j := 1; j < len(index); j++ {
		i, k := index[j], j
		for ; k > 0 && s.keys[index[k-1]] > s.keys[i]; k-- {
			index[k] = index[k-1]
		}
		index[k] = i
	}
}

// sortByHighHalf sorts words stably by their upper 32 bits.
func sortByHighHalf(words, spare []uint64) {
	var next [4][256]int
	for _, w := range words {
		next[0][byte(w>>32)]++
		next[1][byte(w>>40)]++
		next[2][byte(w>>48)]++
		next[3][byte(w>>56)]++
	}
	for pass := range next {
		slot, total := &next[pass], 0
		for digit, count := range slot {
			slot[digit] = total
			total += count
		}
		shift := uint(32+8*pass) & 63
		for _, w := range words {
			digit := byte(w >> shift)
			spare[slot[digit]] = w
			slot[digit]++
		}
		words, spare = spare, words
	}
}
