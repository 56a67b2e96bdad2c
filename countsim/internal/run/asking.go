package run

import "github.com/census/census/countsim/internal/how/engine"

// No quote can foresee how often an engine must ask the rule about something new, so that is measured.
// A cache that is filling looks like one that never will, and gets the benefit of the doubt for a while.
const (
	// An engine may spend firstAsking, and askingShare of the run's work, before its asking is held against it.
	firstAsking = 1e6
	askingShare = 0.1
	// It is forgiven once the run has done so many times the work.
	forgivenAfter = 4
)

// asking is what the engines have spent on asking the rule, on top of their quotes.
type asking struct {
	// Cost holds, by row of engine.Kinds, the work per interaction that counts until the run's work reaches Until.
	Cost, Until [16]float64
	// The current engine's, since it started and since the last review.
	Total, Recent, Interactions float64
}

func (a *asking) add(work, interactions float64) {
	a.Total, a.Recent, a.Interactions = a.Total+work, a.Recent+work, a.Interactions+interactions
}

// weigh is called at each review, with the run's work and the engines that would ask as the current one does.
func (a *asking) weigh(alike engine.Set, work float64) {
	for row := range engine.Kinds {
		switch {
		case !alike.Has(row) || a.Interactions == 0:
		case a.Total > firstAsking+float64(askingShare*work):
			a.Cost[row], a.Until[row] = a.Recent/a.Interactions, forgivenAfter*work
		default:
			a.Cost[row] = 0
		}
	}
	a.Recent, a.Interactions = 0, 0
}

func (a *asking) cost(row int, work float64) float64 {
	if work >= a.Until[row] {
		return 0
	}
	return a.Cost[row]
}

// strained reports whether some engine spends more on asking than a plain loop would on everything.
func (a *asking) strained(work float64) bool {
	const plainLoop = 10
	for row := range engine.Kinds {
		if a.cost(row, work) > plainLoop {
			return true
		}
	}
	return false
}
