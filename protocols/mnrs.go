package protocols

import "github.com/census/census/countsim"

// MNRS returns the four-state "ambassador" exact majority of Mertzios,
// Nikoletseas, Raptopoulos and Spirakis, as BCER's appendix gives it.
func MNRS() countsim.Protocol {
	return fourStateProtocol(mnrsStep, countsim.Info{
		Name:     "mnrs",
		Summary:  "exact majority: strong opinions cancel, and convert weak ones",
		Citation: "Mertzios, Nikoletseas, Raptopoulos, Spirakis: Determining majority in networks with local interactions and very small local memory (ICALP 2014)",
	})
}

// fourState is a strong opinion, A or B, or a weak one, a or b.
type fourState struct {
	opinion opinion
	strong  bool
}

func strongly(o opinion) fourState { return fourState{opinion: o, strong: true} }

func (s fourState) String() string {
	if s.strong {
		return s.opinion.String()
	}
	return [...]string{"b", "none", "a"}[s.opinion+1]
}

func mnrsStep(self, partner fourState) fourState {
	switch {
	case self.opinion == partner.opinion:
		return self
	case self.strong: // (X, Y) → (x, y) and (X, y) → (x, X)
		return fourState{opinion: self.opinion}
	case partner.strong: // (y, X) → (X, x)
		return partner
	}
	return self
}

func fourStateProtocol(step func(self, partner fourState) fourState, info countsim.Info) countsim.Protocol {
	info.States = "4"
	info.Bound = "O(n log n / margin) expected"
	info.Params = []countsim.Param{paramA}
	return countsim.DefineFamily(info, func(in countsim.Input) (countsim.Model[fourState], error) {
		model, err := majorityModel(in, strongly, func(s fourState) opinion { return s.opinion }, countsim.Symmetric(step))
		model.DefaultLabel = "state"
		return model, err
	})
}
