package table

import (
	"encoding/binary"
	"math"
)

// A rule of two states gets the shape of views and events if one state may stand in for all
// of its view. An agent's event is then "met that state, in this role, and the dice fell so",
// and its step is the rule's own answer. Views that the user claims and views that are found both work this way.

// standIn is the state that stands for a view.
type standIn[S comparable] struct {
	state S
	// gone says that the view has no states any more. Its events may still be asked about, but never happen.
	gone bool
}

// encounter is the event of an agent who met some state of a view.
type encounter[S comparable] struct {
	partner  *standIn[S]
	responds bool
	path     int32 // of the dice
}

// standIns is the bound rule but for its views.
type standIns[S comparable] struct {
	stepper[S, encounter[S]]
	byView []*standIn[S]

	paths   [][]throw
	pathIDs map[string]int32
	key     []byte
}

func (r *standIns[S]) bind(s *States[S]) {
	r.paths, r.pathIDs = [][]throw{nil}, map[string]int32{"": 0}
	r.stepper = stepper[S, encounter[S]]{states: s, events: newNumbering[encounter[S]]()}
	r.step = r.answers()
}

// answers returns the step. It is a closure because a method value would copy the states once more at each call.
func (r *standIns[S]) answers() func(S, encounter[S]) S {
	s := r.states
	return func(self S, e encounter[S]) (next S) {
		switch {
		case e.partner.gone:
			next = self
		case s.half != nil:
			next = s.half(self, e.partner.state)
		case s.thrown != nil && e.responds:
			s.dice.replay(r.paths[e.path])
			_, next = s.thrown(e.partner.state, self, &s.dice)
		case s.thrown != nil:
			s.dice.replay(r.paths[e.path])
			next, _ = s.thrown(self, e.partner.state, &s.dice)
		case e.responds:
			_, next = s.whole(e.partner.state, self)
		default:
			next, _ = s.whole(self, e.partner.state)
		}
		return next
	}
}

func (r *standIns[S]) meet(v, w int32, out []Outcome) []Outcome {
	s, a, b := r.states, r.byView[v], r.byView[w]
	s.dice.Each(func() {
		s.whole(a.state, b.state)
		path := r.pathNow()
		out = append(out, Outcome{r.events.number(encounter[S]{b, false, path}), r.events.number(encounter[S]{a, s.half == nil, path}), s.dice.chance})
	})
	s.Table.charge(callWork * len(out))
	return out
}

// pathNow returns the number of the answers that the dice have just given.
func (r *standIns[S]) pathNow() int32 {
	path := r.states.dice.path
	r.key = appendPath(r.key[:0], path)
	id, known := r.pathIDs[string(r.key)]
	if !known {
		id = int32(len(r.paths))
		r.pathIDs[string(r.key)], r.paths = id, append(r.paths, append([]throw(nil), path...))
	}
	return id
}

func appendPath(key []byte, path []throw) []byte {
	for _, t := range path {
		key = binary.AppendUvarint(key, uint64(t.answer)+1)
	}
	return key
}

func (r *standIns[S]) sizes() (views, events int) { return len(r.byView), len(r.events.values) }
func (r *standIns[S]) viewName(v int32) string    { return Name(r.byView[v].state) }
func (r *standIns[S]) eventName(e int32) string   { return Name(r.events.values[e].partner.state) }

// effect is all that a partner does to an agent in one role: how the dice
// may fall, and the agent's next state for each way.
type effect[S comparable] struct {
	// dice is empty if none are thrown.
	dice   []byte
	states []S
}

// effectOn works out what partner does to self, and reports whether the outcomes were few enough.
func (s *States[S]) effectOn(self, partner S, responds bool, e *effect[S]) bool {
	e.dice, e.states = e.dice[:0], e.states[:0]
	for s.dice.begin(); ; {
		var next S
		if responds {
			_, next = s.whole(partner, self)
		} else {
			next, _ = s.whole(self, partner)
		}
		if e.states = append(e.states, next); len(s.dice.path) > 0 {
			e.dice = binary.LittleEndian.AppendUint64(append(appendPath(e.dice, s.dice.path), 0), math.Float64bits(s.dice.chance))
		}
		if !s.dice.next() {
			return !s.dice.tooMany
		}
	}
}
