package protocols

import (
	"math"

	"github.com/census/census/countsim"
)

// Broadcast returns the push-pull broadcast: one agent starts "informed", and
// informs every "uninformed" agent that it meets.
func Broadcast() countsim.Protocol {
	info := countsim.Info{
		Name:     "broadcast",
		Summary:  "push-pull broadcast (two-way epidemic) from one agent",
		Citation: "Karp, Schindelhauer, Shenker, Vöcking: Randomized rumor spreading (FOCS 2000), asynchronous as in BCER's appendix",
		States:   "2",
		Bound:    "2(n−1)/n · H(n−1) expected; O(log n) w.h.p.",
	}
	const informed, uninformed = "informed", "uninformed"
	return countsim.DefineFamily(info, func(in countsim.Input) (countsim.Model[string], error) {
		everyone := countsim.All(func(s string) bool { return s == informed })
		return countsim.Model[string]{
			Start: func(n int64) map[string]int64 { return map[string]int64{informed: 1, uninformed: n - 1} },
			Rule: countsim.Symmetric(func(self, partner string) string {
				if partner == informed {
					return informed
				}
				return self
			}),
			Stop:        everyone,
			Goal:        everyone,
			TypicalTime: 2*math.Log(float64(in.N)) + 1, // steers no run
		}, nil
	})
}
