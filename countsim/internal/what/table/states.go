package table

import (
	"encoding/binary"
	"fmt"
	"slices"

	"github.com/census/census/countsim/internal/vec"
)

// RememberedSteps is how many of the states that a state led to are kept as guesses.
const RememberedSteps = 4

// States is the typed side of a [Table]: it holds the user's values.
type States[S comparable] struct {
	Table *Table
	numbering[S]
	output func(S) string
	atoms  []func(S) int32
	marks  map[string]int32
	key    []byte

	// whole is the rule as one function. If it throws dice, thrown is the same without
	// a wrapper, for the busiest loops. half is one agent's step, if the rule is symmetric.
	whole  func(a, b S) (S, S)
	half   func(self, partner S) S
	dice   Dice
	thrown func(a, b S, dice *Dice) (S, S)

	memo    *memo[S]
	loose   *loose[S]
	claims  *standIns[S] // of a view that the user added to a whole rule
	digests []uint64     // by state, if states hold pointers: what they pointed to when numbered

	ended   []ending[S]
	asked   [2][]ending[S]
	effects [2]effect[S]

	// Only a rule with views has these.
	shelves []shelf // by view
	// guesses holds, by state, the states that it led to when last asked. They may be stale.
	guesses [][RememberedSteps]int32
}

// New returns an empty table for states of type S. A nil output names the state.
func New[S comparable](rule Rule[S], output func(S) string) *States[S] {
	s := &States[S]{numbering: newNumbering[S](), output: output, marks: map[string]int32{}}
	s.Table = &Table{
		Count: make([]int64, 1), Aside: make([]int64, 1), Traits: make([]Traits, 1),
		reached: make([]bool, 1), MaxStates: DefaultMaxStates, states: s,
	}
	s.Table.rule = rule(s)
	_, s.Table.Plain = s.Table.rule.(plain[S])
	return s
}

// Reserve makes room for so many states.
func (s *States[S]) Reserve(states int) {
	t := s.Table
	s.reserve(states)
	t.Count, t.Aside, t.Traits = slices.Grow(t.Count, states), slices.Grow(t.Aside, states), slices.Grow(t.Traits, states)
}

// ID returns the number of a state, and gives it one if it is new.
func (s *States[S]) ID(state S) int32 { return s.hashedID(state, s.hash(state)) }

func (s *States[S]) hashedID(state S, hash uint32) int32 {
	id := s.find(state, hash)
	if id != 0 {
		return id
	}
	t := s.Table
	if s.inUse >= t.MaxStates {
		t.call = call{}
		Fail("more than %d states are in use at once, the latest being %s: bound the state, or raise MaxStates", t.MaxStates, Name(state))
	}
	// The number depends on the view, so the state goes by number 0 until that is known.
	outer := t.call
	s.values[0], t.call = state, call{kind: inTraits}
	traits := Traits{Mark: s.mark(state)}
	if t.Plain {
		id = s.vacant()
		traits.View = id
	} else {
		traits.View = t.rule.view(0, traits.Mark)
		near := traits.View
		if t.found != nil && outer.kind == inStep {
			near = t.Traits[outer.x].View // its own is not found yet, but is most likely that of the state that led to it
		}
		s.shelves = vec.Pad(s.shelves, int(near)+1)
		id = s.shelves[near].take(s.vacant)
		s.guesses = vec.Pad(s.guesses, len(s.values))
		s.guesses[id] = [RememberedSteps]int32{}
	}
	s.assign(id, state, hash)
	size := len(s.values)
	t.Count, t.Aside, t.Traits = vec.Pad(t.Count, size), vec.Pad(t.Aside, size), vec.Pad(t.Traits, size)
	t.Traits[id], t.call, t.reached = traits, outer, vec.Pad(t.reached, size)
	t.Work += numberWork
	if s.layout.points {
		s.digests = vec.Pad(s.digests, size)
		s.digests[id] = digestOf(state)
	}
	return id
}

// Value returns the state that has the given number.
func (s *States[S]) Value(id int32) S { return s.values[id] }

func (s *States[S]) mark(state S) int32 {
	s.key = s.key[:0]
	for _, atom := range s.atoms {
		s.key = binary.LittleEndian.AppendUint32(s.key, uint32(atom(state)))
	}
	mark, known := s.marks[string(s.key)]
	if !known {
		t := s.Table
		mark = int32(len(t.Tally))
		s.marks[string(s.key)] = mark
		classes := make([]int32, len(s.atoms))
		for i := range classes {
			classes[i] = int32(binary.LittleEndian.Uint32(s.key[4*i:]))
		}
		t.Tally, t.classes = append(t.Tally, 0), append(t.classes, classes)
	}
	return mark
}

// Name is how a state, a view or an event is shown to the user.
func Name(value any) string { return fmt.Sprintf("%+v", value) }

func (s *States[S]) name(id int32) string { return Name(s.values[id]) }

func (s *States[S]) outputOf(id int32) string { return s.OutputOf(s.values[id]) }

// OutputOf returns the output of a state; "" is no output yet.
func (s *States[S]) OutputOf(state S) string {
	if s.output == nil {
		return Name(state)
	}
	s.values[0], s.Table.call = state, call{kind: inTraits}
	output := s.output(state)
	s.Table.call = call{}
	return output
}

func (s *States[S]) agentName(agent int32) string { return Name(s.loose.agents[agent]) }

func (s *States[S]) hasDice() bool { return s.thrown != nil }

func (s *States[S]) newFinder() viewFinder {
	s.shelves, s.guesses = nil, vec.Zeros(s.guesses, len(s.values))
	return newFinder(s)
}

func (s *States[S]) numbered() int { return s.inUse }

func (s *States[S]) retainStates(keep []bool) int {
	s.requireUnwritten()
	s.retain(keep)
	s.memo = nil
	if !s.Table.Plain {
		views, _ := s.Table.Sizes()
		s.shelves = vec.Zeros(s.shelves, views)
		for id, used := range s.used {
			if used {
				s.shelves[s.Table.Traits[id].View].states++
			}
		}
	}
	return len(s.values)
}
