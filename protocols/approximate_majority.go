package protocols

import "github.com/census/census/countsim"

// ApproximateMajority returns the three-state majority in its symmetric form:
// A + B → U + U, A + U → A + A, B + U → B + B. The minority may win a close vote.
func ApproximateMajority() countsim.Protocol {
	info := countsim.Info{
		Name:     "approximate-majority",
		Summary:  "majority, wrong at times: opposite opinions cancel, and the undecided copy",
		Citation: "Angluin, Aspnes, Eisenstat: A simple population protocol for fast robust approximate majority (Distributed Computing, 2008), made symmetric",
		States:   "3",
		Bound:    "O(log n) w.h.p.; right w.h.p. if the margin is ω(√n log n)",
		Params:   []countsim.Param{paramA},
	}
	return countsim.DefineFamily(info, func(in countsim.Input) (countsim.Model[threeState], error) {
		initial := func(o opinion) threeState { return threeState(o) }
		answer := func(s threeState) opinion { return opinion(s) }
		return majorityModel(in, initial, answer, countsim.Symmetric(approximateStep))
	})
}

// threeState is A, B or U.
type threeState opinion

const undecided = threeState(noOpinion)

func (s threeState) String() string { return [...]string{"B", "U", "A"}[s+1] }

func approximateStep(self, partner threeState) threeState {
	switch self {
	case undecided:
		return partner
	case -partner:
		return undecided
	}
	return self
}
