package protocols

import "github.com/census/census/countsim"

// ThreeMajority returns the 3-majority dynamics for k opinions. An agent looks at three,
// and takes the opinion that two of them share, or else the first one's.
func ThreeMajority() countsim.Protocol {
	info := countsim.Info{
		Name:     "three-majority",
		Summary:  "plurality of k opinions, wrong at times: an agent looks at three others and follows their majority",
		Citation: "Becchetti, Clementi, Natale, Pasquale, Silvestri, Trevisan: Simple dynamics for plurality consensus (SPAA 2014), one agent at a time",
		States:   "k",
		Bound:    "min(k, √n), up to logarithms",
		Params:   []countsim.Param{paramK(100_000)},
	}
	return countsim.DefineFamily(info, func(in countsim.Input) (countsim.Model[choice], error) {
		return choiceModel(in, countsim.Sampling(3, func(_ choice, seen []choice, _ *countsim.Dice) choice {
			if seen[1] == seen[2] {
				return seen[1]
			}
			return seen[0]
		}))
	})
}
