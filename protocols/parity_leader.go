package protocols

import (
	"fmt"

	"github.com/census/census/countsim"
)

// ParityLeader returns the symmetric election with one bit. A leader flips its
// bit in every interaction, and one with bit 1 yields to one with bit 0.
func ParityLeader() countsim.Protocol {
	info := countsim.Info{
		Name:     "parity-leader",
		Summary:  "leader election, symmetric: leaders flip a bit, which decides their duels",
		Citation: "folklore, as given in " + bcerPaper + ", sections 1.1 and 3.3",
		States:   "3",
		Bound:    "polynomial, expected; about 4n",
		MinN:     3,
	}
	return countsim.DefineFamily(info, func(in countsim.Input) (countsim.Model[duellist], error) {
		model := electionModel(duellist{leader: true}, func(v duellist) bool { return v.leader }, countsim.Symmetric(duel))
		model.TypicalTime = 4 * float64(in.N)
		return model, nil
	})
}

// duellist is a leader with its bit, or a follower, which needs none.
type duellist struct{ leader, bit bool }

func (v duellist) String() string {
	if !v.leader {
		return follower
	}
	return fmt.Sprintf("leader(%d)", digit(v.bit))
}

func digit(bit bool) int {
	if bit {
		return 1
	}
	return 0
}

func duel(self, partner duellist) duellist {
	if !self.leader || self.bit && partner.leader && !partner.bit {
		return duellist{}
	}
	return duellist{leader: true, bit: !self.bit}
}
