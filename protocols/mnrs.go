package protocols

import "github.com/census/census/countsim"

// MNRS returns the four-state "ambassador" exact majority of Mertzios,
// Nikoletseas, Raptopoulos and Spirakis, as BCER give it.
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

// walking adds (X, x) → (x, X). BCER's text has strong opinions "keep moving around the graph", and
// without that mnrs gets stuck on a path. Their table leaves it out, as it changes no count on the complete graph.
func walking(step func(self, partner fourState) fourState) func(self, partner fourState) fourState {
	return func(self, partner fourState) fourState {
		if self.opinion == partner.opinion {
			return partner
		}
		return step(self, partner)
	}
}

func fourStateProtocol(step func(self, partner fourState) fourState, info countsim.Info) countsim.Protocol {
	info.States = "4"
	info.Bound = "O(n log n / margin) expected, on the complete graph"
	info.Params = []countsim.Param{paramA}
	return countsim.DefineFamily(info, func(in countsim.Input) (countsim.Model[fourState], error) {
		rule := countsim.Symmetric(step)
		if in.Edges > 0 {
			rule = countsim.Symmetric(walking(step))
		}
		model, err := majorityModel(in, strongly, func(s fourState) opinion { return s.opinion }, rule)
		model.DefaultLabel = "state"
		return model, err
	})
}
