package protocols

import (
	"fmt"
	"strconv"

	"github.com/census/census/countsim"
)

const maxRanks = 1_000_000

// Ranking returns the self-stabilising ranking of Cai, Izumi and Wada: of two agents with the same
// rank, the responder adds one modulo n. From any start it ends, silent, with the ranks 0 to n − 1.
// By default all start at 0.
func Ranking() countsim.Protocol {
	info := countsim.Info{
		Name:     "ranking",
		Summary:  "gives the agents the ranks 0 to n − 1 from any start: of two equal ranks, one moves up",
		Citation: "Cai, Izumi, Wada: How to prove impossibility under global fairness (Theory of Computing Systems, 2012), as Protocol 1 of arXiv 1907.06068",
		States:   "n",
		Bound:    "Θ(n²) expected",
	}
	return countsim.DefineFamily(info, func(in countsim.Input) (countsim.Model[int], error) {
		if in.N > maxRanks {
			return countsim.Model[int]{}, fmt.Errorf("n = %d is not allowed: each agent needs a state of its own, and the limit is %d", in.N, maxRanks)
		}
		n, ranks := int(in.N), map[string]int{}
		for rank := range n {
			ranks[strconv.Itoa(rank)] = rank
		}
		return countsim.Model[int]{
			Start: countsim.Everyone(0),
			Named: ranks,
			Rule: countsim.Plain(func(initiator, responder int) (int, int) {
				if initiator == responder {
					return initiator, (responder + 1) % n
				}
				return initiator, responder
			}),
			Goal: countsim.When(func(counts map[int]int64) bool {
				for _, agents := range counts {
					if agents > 1 {
						return false
					}
				}
				return true
			}),
		}, nil
	})
}
