package protocols

import "github.com/census/census/countsim"

// PairwiseLeader returns the two-state election: when two leaders meet, the responder follows.
func PairwiseLeader() countsim.Protocol {
	info := countsim.Info{
		Name:     "pairwise-leader",
		Summary:  "leader election: when two leaders meet, the responder follows",
		Citation: "folklore, as given in " + bcerPaper + ", section 1.1",
		States:   "2",
		Bound:    "2(n−1)²/n expected",
	}
	rule := countsim.Plain(func(initiator, responder string) (string, string) {
		if initiator == leader {
			return leader, follower
		}
		return initiator, responder
	})
	return countsim.DefineFamily(info, func(in countsim.Input) (countsim.Model[string], error) {
		model := electionModel(leader, func(s string) bool { return s == leader }, rule)
		model.Named = map[string]string{leader: leader, follower: follower}
		model.TypicalTime = 2 * float64(in.N)
		return model, nil
	})
}
