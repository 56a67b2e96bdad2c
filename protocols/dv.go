package protocols

import "github.com/census/census/countsim"

// DV returns the four-state "binary interval consensus" of Draief and Vojnović,
// as BCER give it. It differs from [MNRS] only in which agent of a
// pair takes which state, so on the complete graph their counts behave alike.
func DV() countsim.Protocol {
	return fourStateProtocol(dvStep, countsim.Info{
		Name:     "dv",
		Summary:  "exact majority: as mnrs, but opposite opinions also change places",
		Citation: "Draief, Vojnović: Convergence speed of binary interval consensus (INFOCOM 2010)",
	})
}

func dvStep(self, partner fourState) fourState {
	switch {
	case self.opinion == partner.opinion:
		return self
	case self.strong == partner.strong: // (X, Y) → (y, x) and (x, y) → (y, x)
		return fourState{opinion: partner.opinion}
	case self.strong: // (X, y) → (x, X)
		return fourState{opinion: self.opinion}
	}
	return partner
}
