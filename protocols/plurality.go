package protocols

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/census/census/countsim"
)

// maxLoads keeps the coins of one meeting within what the dice allow.
const maxLoads = 12

// Plurality returns plurality consensus by load balancing. It is a reconstruction.
//
// An agent holds a whole load for each of k opinions, and starts with gamma of its
// own. A pair averages each load, and an agent answers the opinion of its largest.
func Plurality() countsim.Protocol {
	info := countsim.Info{
		Name:     "plurality",
		Summary:  "exact plurality of k opinions: each pair balances a load for every opinion (a reconstruction)",
		Citation: "Berenbrink, Friedetzky, Kling, Mallmann-Trenn, Wastell: Plurality consensus via shuffling: lessons learned from load balancing (ESA 2016)",
		States:   "(gamma + 1)^k",
		Bound:    "the time to balance the loads: O(log n) on the complete graph",
		Params: []countsim.Param{paramK(maxLoads), {
			Name: "gamma", Doc: "an agent's load at the start; by default 3n, which is enough for a lead of one",
			DefaultFor: func(n int64) float64 { return float64(min(3*n, math.MaxInt32)) }, Min: 1, Max: math.MaxInt32, Integer: true,
		}},
	}
	return countsim.DefineFamily(info, func(in countsim.Input) (countsim.Model[loads], error) {
		k, gamma := int(in.Params["k"]), int32(in.Params["gamma"])
		initial := func(opinion int) (s loads) {
			s[opinion-1] = gamma
			return s
		}
		model, tied, err := pluralityModel(in, initial, loads.largest, countsim.Random(func(a, b loads, dice *countsim.Dice) (loads, loads) {
			return balance(a, b, k, dice)
		}))
		if err == nil && tied {
			err = errors.New("the start is a tie, which has no plurality: give one opinion more agents than any other")
		}
		return model, err
	})
}

// loads has one load for each opinion.
type loads [maxLoads]int32

// largest returns the opinion of the largest load, or 0 if two share it.
func (s loads) largest() int {
	most := slices.Max(s[:])
	first := slices.Index(s[:], most)
	if slices.Contains(s[first+1:], most) {
		return 0
	}
	return first + 1
}

func (s loads) String() string {
	held := s[:]
	for len(held) > 1 && held[len(held)-1] == 0 {
		held = held[:len(held)-1]
	}
	return fmt.Sprint(held)
}

// balance averages each load. A fair coin places an odd unit.
func balance(a, b loads, k int, dice *countsim.Dice) (loads, loads) {
	for i := range k {
		sum := int64(a[i]) + int64(b[i])
		a[i] = int32(sum / 2)
		if sum%2 == 1 && dice.Chance(0.5) {
			a[i]++
		}
		b[i] = int32(sum - int64(a[i]))
	}
	return a, b
}
