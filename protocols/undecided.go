package protocols

import "github.com/census/census/countsim"

// Undecided returns the undecided-state dynamics for k opinions. Only the initiator
// changes: it loses its opinion on seeing another, and if it has none it copies what it sees.
// For k above 2 it is a reconstruction.
func Undecided() countsim.Protocol {
	info := countsim.Info{
		Name:     "undecided",
		Summary:  "plurality of k opinions, wrong at times: who sees another opinion turns undecided, and then copies (a reconstruction)",
		Citation: "Angluin, Aspnes, Eisenstat: A simple population protocol for fast robust approximate majority (Distributed Computing, 2008); for k opinions, arXiv 2302.12508",
		States:   "k + 1",
		Bound:    "O(k log n) w.h.p.; right w.h.p. if the lead is Ω(√n log n)",
		Params:   []countsim.Param{paramK(100_000)},
	}
	return countsim.DefineFamily(info, func(in countsim.Input) (countsim.Model[choice], error) {
		return choiceModel(in, countsim.Plain(func(self, seen choice) (choice, choice) {
			switch {
			case self == 0:
				return seen, seen
			case seen != 0 && seen != self:
				return 0, seen
			}
			return self, seen
		}))
	})
}
