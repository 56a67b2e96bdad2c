package table

import (
	"bytes"
	"slices"

	"github.com/census/census/countsim/internal/vec"
)

// WithView adds the user's claim that a rule sees no more of a partner than its view.
func WithView[S, V comparable](rule Rule[S], view func(S) V) Rule[S] {
	return func(s *States[S]) boundRule {
		rule(s)
		r := &claimed[S, V]{show: view, views: newNumbering[markedView[V]]()}
		r.bind(s)
		r.byView = make([]*standIn[S], 1)
		s.claims, s.Table.askWhole = &r.standIns, true
		return r
	}
}

// claimed lets the first state of each view stand in for it.
type claimed[S, V comparable] struct {
	standIns[S]
	show  func(S) V
	views numbering[markedView[V]]
}

func (r *claimed[S, V]) view(state, mark int32) int32 {
	value := r.states.values[state]
	view := r.views.number(markedView[V]{r.show(value), mark})
	if r.byView = vec.Pad(r.byView, int(view)+1); r.byView[view] == nil {
		r.byView[view] = &standIn[S]{state: value}
	}
	return view
}

func (r *claimed[S, V]) retain(views, events []bool) {
	r.views.retain(views)
	r.events.retain(events)
	for view, kept := range views {
		if !kept {
			r.byView[view] = nil
		}
	}
	r.byView = r.byView[:len(r.views.values)]
}

// testClaim fails if a state and its view's stand-in do different things to self.
func (s *States[S]) testClaim(state int32, self S) {
	value, other := s.values[state], s.claims.byView[s.Table.Traits[state].View].state
	if value == other {
		return
	}
	got, want := &s.effects[0], &s.effects[1]
	for _, responds := range []bool{false, true} {
		var asked bool
		ignoringPanics(func() { asked = s.effectOn(self, value, responds, got) && s.effectOn(self, other, responds, want) })
		if !asked {
			continue
		}
		const hides = "the view hides something that the rule reads: %s and %s have the same view, but "
		if !bytes.Equal(got.dice, want.dice) {
			Fail(hides+"the dice are thrown differently when they meet %s", Name(value), Name(other), Name(self))
		}
		if !slices.EqualFunc(got.states, want.states, s.same) {
			s.requireRepeatable(self, value, fullRepeats)
			s.requireRepeatable(value, self, fullRepeats)
			at := 0
			for s.same(got.states[at], want.states[at]) {
				at++
			}
			Fail(hides+"%s becomes %s on meeting the first and %s on meeting the second",
				Name(value), Name(other), Name(self), Name(got.states[at]), Name(want.states[at]))
		}
		if s.half != nil {
			return
		}
	}
}
