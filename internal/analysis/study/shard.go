package study

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/bsmmcmc/bsmmcmc/internal/text"
)

// Shard is part K of N of a study: replicates K, K + N, K + 2N and so on.
type Shard struct {
	K int `json:"k"`
	N int `json:"n"`
}

// ParseShard reads K/N.
func ParseShard(s string) (Shard, error) {
	part, whole, _ := strings.Cut(s, "/")
	k, errK := strconv.ParseInt(part, 10, 32)
	n, errN := strconv.ParseInt(whole, 10, 32)
	shard := Shard{int(k), int(n)}
	if errK != nil || errN != nil || !shard.valid() {
		return Shard{}, fmt.Errorf("`Request.Shard` %s: give K/N with K from 1 to N, such as 2/10", text.Quote(s))
	}
	return shard, nil
}

func (s Shard) valid() bool    { return 1 <= s.K && s.K <= s.N && s.N < 1<<31 }
func (s Shard) String() string { return fmt.Sprintf("%d/%d", s.K, s.N) }

// replicates lists, in order, the numbers that some shards of a study hold.
func replicates(reps int, shards []Shard) (numbers []int) {
	for _, s := range shards {
		for number := s.K; number <= reps; number += s.N {
			numbers = append(numbers, number)
		}
	}
	slices.Sort(numbers)
	return numbers
}
