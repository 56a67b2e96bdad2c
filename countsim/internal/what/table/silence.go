package table

import (
	"slices"

	"github.com/census/census/countsim/internal/vec"
)

// silence is what the last search for a pair that can change has left for the next.
// So a state is tried against the others once when it fills, and not at every search.
type silence struct {
	witness [2]int32 // a pair of states that could change
	// calm lists states of which no two can change each other.
	calm []int32
	// status says, by state, what is known of it.
	status []uint8
	// swapped says that some calm states exchange places.
	swapped bool
	// speakers holds one calm state for each view, and spoken the views that have one.
	speakers []int32
	spoken   []bool
}

// The bits of a status.
const (
	isCalm    = 1 << iota
	calmAlone // two agents in the state do not change each other
)

// DistanceToSilence returns a lower bound on the agents that must change state before
// the population can be silent. It is 0 exactly when no interaction can change a count.
// A search that is halted gives 1.
func (t *Table) DistanceToSilence() (agents int64) {
	if agents = t.support(t.silence.witness[0], t.silence.witness[1]); agents > 0 {
		return agents
	}
	search := t.countedDistanceToSilence
	if t.Loose() {
		search = t.loose.distanceToSilence
	}
	if halts(func() { agents = search() }) {
		return 1
	}
	return agents
}

func (t *Table) countedDistanceToSilence() int64 {
	w := &t.silence.witness
	if t.support(w[0], w[1]) <= 0 && !t.findWitness() {
		return 0
	}
	return t.support(w[0], w[1])
}

func (t *Table) findWitness() bool {
	s, size := &t.silence, int32(len(t.Count))
	s.status = vec.Pad(s.status, int(size))
	t.dropEmptyCalm()
	// A state against itself comes first, as that search is short. The last witness's neighbours are the likeliest to hold the next.
	for _, alone := range []bool{true, false} {
		for i, a := int32(0), s.witness[0]; i < size; i, a = i+1, a+1 {
			if a == size {
				a = 0
			}
			switch {
			case alone && t.Count[a] > 1 && s.status[a]&calmAlone == 0:
				if t.witnesses(a, a) {
					return true
				}
				s.status[a] |= calmAlone
			case !alone && t.Count[a] > 0 && s.status[a]&isCalm == 0:
				if t.disturbsCalm(a) {
					return true
				}
			}
		}
	}
	return false
}

func (t *Table) dropEmptyCalm() {
	s, was := &t.silence, t.silence.calm
	s.calm, s.speakers = was[:0], s.speakers[:0]
	clear(s.spoken)
	for _, state := range was {
		if s.status[state] &^= isCalm; t.Count[state] > 0 {
			t.addCalm(state)
		}
	}
}

func (t *Table) addCalm(state int32) {
	s := &t.silence
	s.calm, s.status[state] = append(s.calm, state), s.status[state]|isCalm
	if view := t.Traits[state].View; t.viewsAreGiven() && !t.spokenFor(view) {
		s.spoken = vec.Pad(s.spoken, int(view)+1)
		s.speakers, s.spoken[view] = append(s.speakers, state), true
	}
}

func (t *Table) spokenFor(view int32) bool {
	return int(view) < len(t.silence.spoken) && t.silence.spoken[view]
}

// disturbsCalm reports whether a state and some calm one can change. If not, the state is calm from now on.
func (t *Table) disturbsCalm(a int32) bool {
	s := &t.silence
	others := s.calm
	// The calm states stay as they are on seeing a's view if one of them has it. Then
	// only a can change, and it cannot tell states of one view apart.
	if t.viewsAreGiven() && t.spokenFor(t.Traits[a].View) && !s.swapped {
		others = s.speakers
	}
	swapped := s.swapped
	if slices.ContainsFunc(others, func(b int32) bool { return t.witnesses(a, b) }) {
		return true
	}
	if s.swapped != swapped {
		return t.disturbsCalm(a)
	}
	t.addCalm(a)
	return false
}

// viewsAreGiven reports whether the rule is made of views, so that they hide nothing.
func (t *Table) viewsAreGiven() bool { return !t.Plain && !t.askWhole }

// SeekBetterWitness looks among the fullest states for a better bound for DistanceToSilence.
func (t *Table) SeekBetterWitness() {
	var fullest [3]int32
	for state, count := range t.Count {
		for i := len(fullest) - 1; i >= 0 && count > t.Count[fullest[i]]; i-- {
			if i+1 < len(fullest) {
				fullest[i+1] = fullest[i]
			}
			fullest[i] = int32(state)
		}
	}
	for i, a := range fullest {
		for _, b := range fullest[:i+1] {
			if w := t.silence.witness; t.support(a, b) > max(0, t.support(w[0], w[1])) {
				t.witnesses(a, b)
			}
		}
	}
}

// witnesses reports whether a and b can change a count, and remembers them if so.
func (t *Table) witnesses(a, b int32) bool {
	if !t.changes(a, b) && (a == b || !t.changes(b, a)) {
		return false
	}
	t.silence.witness = [2]int32{a, b}
	return true
}

func (t *Table) changes(a, b int32) bool {
	if !t.viewsAreGiven() {
		if cell := t.Known(a, b); t.Plain && cell.A > 0 {
			return Outcome{A: cell.A, B: cell.B}.Changes(a, b)
		}
		return t.states.changes(a, b)
	}
	t.charge(callWork)
	moves := t.MovesIfFew(a, b)
	for _, o := range moves {
		if o.Changes(a, b) {
			return true
		}
		t.silence.swapped = t.silence.swapped || o.A != a
	}
	return len(moves) == 0
}

// support returns how many agents must leave before a can no longer meet b.
func (t *Table) support(a, b int32) int64 {
	if a == b {
		return t.Count[a] - 1
	}
	return min(t.Count[a], t.Count[b])
}

// prune forgets the states that are not kept, as their numbers will be used again.
func (s *silence) prune(keep []bool) {
	s.calm = slices.DeleteFunc(s.calm, func(state int32) bool { return !keep[state] })
	for state := range min(len(s.status), len(keep)) {
		if !keep[state] {
			s.status[state] = 0
		}
	}
	if !keep[s.witness[0]] || !keep[s.witness[1]] {
		s.witness = [2]int32{}
	}
}
