// Package protocols is the catalogue of census: the protocols of Bilke, Cooper,
// Elsässer and Radzik (2017; "BCER"), and those that they compare with or build on.
//
// Each is written against the public API of package countsim, in a file that
// can be copied to start a new one. docs/protocols.md says how each was read
// from its source, and which are reconstructions.
//
// A majority protocol answers "A" or "B". Its parameter a is the number of
// agents that start with A, by default ⌊n/2⌋ + 1; From("A=510,B=490") works too.
// A tie is refused. A plurality protocol answers "1" to "k".
// A leader election answers "leader" or "follower".
package protocols

import (
	"fmt"
	"strings"

	"github.com/census/census/countsim"
)

// All returns the catalogue: majority, plurality, leader election, ranking and broadcast.
func All() []countsim.Protocol {
	return []countsim.Protocol{
		BCERMajority(), MNRS(), DV(), SplitJoin(), DotyMajority(), AVC(), AAEMajority(), ApproximateMajority(), Voter(),
		Plurality(), Undecided(), ThreeMajority(),
		BCERLeader(), BCERLeaderCombined(), AGLeader(), LotteryLeader(), PairwiseLeader(), ParityLeader(), TokenLeader(),
		Ranking(), Broadcast(),
	}
}

// Lookup returns the protocol of a name such as "bcer-majority".
func Lookup(name string) (countsim.Protocol, error) {
	var names []string
	for _, p := range All() {
		if p.Info().Name == name {
			return p, nil
		}
		names = append(names, p.Info().Name)
	}
	return countsim.Protocol{}, fmt.Errorf("no protocol %q: choose from %s", name, strings.Join(names, ", "))
}
