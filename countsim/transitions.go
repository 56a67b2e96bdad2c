package countsim

import (
	"errors"
	"fmt"

	"github.com/census/census/countsim/internal/what/reaction"
)

// maxListedStates keeps a list of transitions to a size that a person or a notebook can hold.
const maxListedStates = 1000

// Transition is one way in which a meeting changes the states of its agents.
type Transition struct {
	// From and To are the states of the initiator and the responder.
	From, To    [2]string
	Probability float64
}

// String returns the transition in the style of rule text.
func (t Transition) String() string {
	text := fmt.Sprintf("%s, %s -> %s, %s", t.From[0], t.From[1], t.To[0], t.To[1])
	if t.Probability < 1 {
		text += fmt.Sprintf(" with %.6g", t.Probability)
	}
	return text
}

// Transitions lists the rule on all states that it leads to from those occupied
// now, however many agents that would take. It refuses more than 1000 states.
func (s *Simulation) Transitions() ([]Transition, error) { return s.transitions(true) }

// Enabled lists the transitions that the agents could make now. It refuses more than 1000 occupied states.
func (s *Simulation) Enabled() ([]Transition, error) { return s.transitions(false) }

func (s *Simulation) transitions(follow bool) (list []Transition, err error) {
	if err := s.ready(); err != nil {
		return nil, err
	}
	if network := reaction.Of(s.run.Population); network != nil && !network.Pairwise {
		return nil, s.named(errors.New("a reaction network cannot be listed as meetings of two: its reactions are in Info().Summary"))
	}
	// A table of its own keeps the listing from numbering states, which would change the seeded run.
	t := s.typed.copyTable()
	states := t.Occupied(nil)
	names := map[int32]string{}
	name := func(state int32) string {
		if _, known := names[state]; !known {
			names[state] = t.Name(state)
			if follow && t.Count[state] == 0 {
				states = append(states, state)
			}
		}
		return names[state]
	}
	add := func(a, b int32) {
		for _, move := range t.Moves(a, b) {
			if move.A != a || move.B != b {
				list = append(list, Transition{[2]string{name(a), name(b)}, [2]string{name(move.A), name(move.B)}, move.Chance})
			}
		}
	}
	err = t.Guard(func() {
		for i := 0; i < len(states) && len(states) <= maxListedStates; i++ {
			for _, earlier := range states[:i] {
				add(earlier, states[i])
				add(states[i], earlier)
			}
			if follow || t.Count[states[i]] > 1 {
				add(states[i], states[i])
			}
		}
	})
	if err == nil && len(states) > maxListedStates {
		err = fmt.Errorf("cannot list the transitions of more than %d states", maxListedStates)
	}
	if err != nil {
		return nil, s.named(err)
	}
	return list, nil
}
