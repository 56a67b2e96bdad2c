package protocols

import "github.com/census/census/countsim"

// AGLeader returns the leader-minion election of Alistarh and Gelashvili: "AG"
// in BCER's figures. Its fields are value and minion.
func AGLeader() countsim.Protocol {
	info := countsim.Info{
		Name:     "ag-leader",
		Summary:  "leader election: contenders count up, and minions spread the highest count (AG)",
		Citation: "Alistarh, Gelashvili: Polylogarithmic-time leader election in population protocols (ICALP 2015)",
		States:   "2m + 1, with m = Θ(log³ n)",
		Bound:    "O(log³ n) w.h.p. and expected",
		MinN:     3,
		Params: []countsim.Param{{
			Name: "m", Doc: "the highest value of a minion; by default ⌈log₂ n⌉³",
			DefaultFor: func(n int64) float64 { L := ceilLog2(float64(n)); return float64(L * L * L) }, Min: 1, Max: 1e9, Integer: true,
		}},
	}
	return countsim.DefineFamily(info, func(in countsim.Input) (countsim.Model[agAgent], error) {
		m := int32(in.Params["m"])
		view := func(v agAgent) int32 { return v.value }
		step := func(v agAgent, partner int32) agAgent {
			switch {
			case v.minion || v.value < partner:
				return agAgent{value: min(max(v.value, partner), m), minion: true}
			case v.value > m: // Contenders at the top alternate, which breaks their ties.
				return agAgent{value: m}
			}
			return agAgent{value: v.value + 1}
		}
		return electionModel(agAgent{value: 1}, func(v agAgent) bool { return !v.minion }, countsim.Viewed(view, step)), nil
	})
}

// agAgent is the paper's +value, or for a minion −value.
type agAgent struct {
	value  int32
	minion bool
}
