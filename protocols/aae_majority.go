package protocols

import (
	"fmt"

	"github.com/census/census/countsim"
)

// AAEMajority returns a reconstruction of the majority with a leader of Angluin,
// Aspnes and Eisenstat: tokens cancel and duplicate in turn, timed by a phase clock.
// The leader is one of the agents that start with A, if there are any.
//
// It can answer wrongly. A run that loses its last token stops, as a wrong answer.
func AAEMajority() countsim.Protocol {
	info := countsim.Info{
		Name:     "aae-majority",
		Summary:  "majority with a given leader, right w.h.p.: tokens cancel and duplicate to a phase clock (a reconstruction)",
		Citation: "after Angluin, Aspnes, Eisenstat: Fast computation by population protocols with a leader (Distributed Computing, 2008)",
		States:   "48k",
		Bound:    "O(log² n) w.h.p., for the original",
		Params: []countsim.Param{
			paramA,
			{Name: "k", Doc: "phases in each quarter of the clock", Default: 3, Min: 1, Max: 1e4, Integer: true},
		},
	}
	return countsim.DefineFamily(info, func(in countsim.Input) (countsim.Model[aaeAgent], error) {
		k := aaeClock(in.Params["k"])
		initial := func(o opinion) aaeAgent { return aaeAgent{token: o, answer: o} }
		model, err := majorityModel(in, initial, func(v aaeAgent) opinion { return v.answer }, countsim.Plain(k.meet))
		if err != nil {
			return model, err
		}
		appointLeader(&model, in)
		hasToken := func(v aaeAgent) bool { return v.token != noOpinion }
		model.Stop = model.Stop.Or(countsim.AtMost(0, hasToken))
		model.Goal = model.Goal.And(countsim.AtLeast(1, hasToken))
		return model, nil
	})
}

// appointLeader makes one agent the leader, in the model's own start and in one given by From.
func appointLeader(model *countsim.Model[aaeAgent], in countsim.Input) {
	start, side := model.Start(in.N), "A"
	if start[model.Named[side]] == 0 {
		side = "B"
	}
	chosen := model.Named[side]
	start[chosen]--
	chosen.leader = true
	start[chosen] = 1
	model.Start = func(int64) map[aaeAgent]int64 { return start }
	if in.Start["A"]+in.Start["B"] == in.N {
		const name = "leader=" // no start can spell it
		in.Start[side]--
		in.Start[name], model.Named[name] = 1, chosen
	}
}

type aaeAgent struct {
	leader bool
	phase  int32
	token  opinion
	copied bool
	answer opinion
}

func (v aaeAgent) String() string {
	kind := follower
	if v.leader {
		kind = leader
	}
	return fmt.Sprintf("%s(phase:%d token:%v copied:%d answer:%v)", kind, v.phase, v.token, digit(v.copied), v.answer)
}

// aaeClock is k. The clock has 4k phases.
type aaeClock int32

const cancellingQuarter, duplicatingQuarter = 0, 2

func (k aaeClock) quarter(v aaeAgent) int32 { return v.phase / int32(k) }

func (k aaeClock) tick(initiator, responder aaeAgent) aaeAgent {
	phases := 4 * int32(k)
	ahead := (initiator.phase - responder.phase + phases) % phases
	switch {
	case responder.leader && ahead == 0:
		responder.phase = (responder.phase + 1) % phases
	case !responder.leader && ahead <= phases/2:
		responder.phase = initiator.phase
	}
	return responder
}

func (k aaeClock) meet(v, u aaeAgent) (aaeAgent, aaeAgent) {
	u = k.tick(v, u)
	if k.quarter(u) == cancellingQuarter {
		u.copied = false
	}
	switch {
	case v.token == u.token:
	case u.token == noOpinion:
		v, u = k.duplicate(v, u)
	case v.token == noOpinion:
		u, v = k.duplicate(u, v)
	case k.quarter(v) == cancellingQuarter && k.quarter(u) == cancellingQuarter:
		v.token, v.copied, u.token = noOpinion, false, noOpinion
	}
	return v, u
}

func (k aaeClock) duplicate(holder, empty aaeAgent) (aaeAgent, aaeAgent) {
	empty.answer = holder.token
	if !holder.copied && k.quarter(holder) == duplicatingQuarter && k.quarter(empty) == duplicatingQuarter {
		empty.token, empty.copied, holder.copied = holder.token, true, true
	}
	return holder, empty
}
