package protocols

import "github.com/census/census/countsim"

// Voter returns the voter model: the responder copies the initiator.
// A wins with probability a/n.
func Voter() countsim.Protocol {
	info := countsim.Info{
		Name:     "voter",
		Summary:  "consensus, often on the minority: the responder copies the initiator",
		Citation: "Cooper, Elsässer, Ono, Radzik: Coalescing random walks and voting on connected graphs (SIAM J. Discrete Math., 2013)",
		States:   "2",
		Bound:    "O(n) expected; A wins with probability a/n",
		Params:   []countsim.Param{paramA},
	}
	return countsim.DefineFamily(info, func(in countsim.Input) (countsim.Model[opinion], error) {
		itself := func(o opinion) opinion { return o }
		return majorityModel(in, itself, itself, countsim.Plain(func(initiator, _ opinion) (opinion, opinion) {
			return initiator, initiator
		}))
	})
}
