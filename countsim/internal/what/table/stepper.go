package table

import (
	"cmp"
	"slices"

	"github.com/census/census/countsim/internal/prefetch"
)

// stepper is the part of a rule with views that applies events to states.
type stepper[S, E comparable] struct {
	states  *States[S]
	step    func(S, E) S
	events  numbering[E]
	unknown []answer[S]
}

// Comparing an answer with a good guess is much cheaper than looking it up.

func (r *stepper[S, E]) row(state int32, events, out []int32) {
	s := r.states
	value, guesses := s.values[state], s.guesses[state]
next:
	for i, event := range events {
		s.Table.call = call{inStep, state, event}
		result := r.step(value, r.events.values[event])
		if out[i] != 0 && s.holds(out[i], &result) {
			continue
		}
		for _, guess := range guesses {
			if guess == 0 {
				break
			}
			if s.holds(guess, &result) {
				out[i] = guess
				continue next
			}
		}
		out[i] = s.ID(result)
		guesses[max(0, slices.Index(guesses[:], 0))] = out[i]
	}
	s.guesses[state] = guesses
}

func (r *stepper[S, E]) column(states []int32, event int32, out []int32) {
	s, value := r.states, r.events.values[event]
	// Once the caller's guess has failed, the answers may be all the same, or numbered in turn.
	var last, stride int32
	for i, state := range states {
		s.Table.call = call{inStep, state, event}
		answer := cmp.Or(last+stride, out[i])
		if result := r.step(s.values[state], value); !s.holds(answer, &result) {
			answer = s.ID(result)
		}
		switch {
		case answer == out[i]:
			last, stride = 0, 0
		case last == 0 || answer == last:
			last, stride = answer, 0
		default:
			last, stride = answer, 1
		}
		out[i] = answer
	}
}

// steps works in passes, each of which asks for the memory that the next will read.
func (r *stepper[S, E]) steps(states, events, out []int32) {
	s := r.states
	for i, state := range states {
		prefetch.Value(&s.values[state])
		prefetch.Value(&s.values[out[i]])
	}
	unknown := r.unknown[:0]
	for i, state := range states {
		s.Table.call = call{inStep, state, events[i]}
		if result := r.step(s.values[state], r.events.values[events[i]]); !s.holds(out[i], &result) {
			unknown = append(unknown, answer[S]{result, i, s.hash(result)})
			s.prefetchIndex(unknown[len(unknown)-1].hash)
		}
	}
	for i := range unknown {
		s.prefetchValue(unknown[i].hash)
	}
	for _, u := range unknown {
		s.Table.call = call{inStep, states[u.at], events[u.at]}
		out[u.at] = s.hashedID(u.state, u.hash)
	}
	r.unknown = unknown
}

// answer is a state that the rule gave, and whose number is not yet known.
type answer[S comparable] struct {
	state S
	at    int
	hash  uint32
}
