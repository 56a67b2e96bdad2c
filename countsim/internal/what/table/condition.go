package table

import "math"

// Never is the distance of a condition that cannot come to hold.
const Never = math.MaxInt64 / 4

// Condition is a property of the counts. It reads Tally, so that must be up to date.
type Condition struct {
	// Opaque says that Distance is only ever 0 or 1 for some part, which any move may change.
	Opaque   bool
	distance func() int64
}

// Distance returns a lower bound on the agents whose marks must change before
// the condition holds. It is 0 exactly when it holds. A nil condition never does.
func (c *Condition) Distance() int64 {
	if c == nil {
		return Never
	}
	return c.distance()
}

// Holds reports whether the condition holds now.
func (c *Condition) Holds() bool { return c.Distance() == 0 }

// atom adds a way of classing states to their marks. It must precede the first ID.
func (s *States[S]) atom(class func(S) int32) int {
	s.atoms = append(s.atoms, class)
	return len(s.atoms) - 1
}

// Between holds when from low to high agents are in states that match.
func (s *States[S]) Between(low, high int64, match func(S) bool) *Condition {
	t := s.Table
	atom := s.atom(func(state S) int32 {
		if match(state) {
			return 1
		}
		return 0
	})
	return &Condition{distance: func() int64 {
		matching := int64(0)
		for mark, agents := range t.Tally {
			matching += agents * int64(t.classes[mark][atom])
		}
		return max(low-matching, matching-high, 0)
	}}
}

// Agree holds when all agents have the same label, and it is not "".
func (s *States[S]) Agree(label func(S) string) *Condition {
	t := s.Table
	labels := newNumbering[string]()
	atom := s.atom(func(state S) int32 {
		text := label(state)
		if text == "" {
			return 0
		}
		return labels.number(text)
	})
	return &Condition{distance: func() int64 {
		totals := append(t.scratch.labels[:0], make([]int64, len(labels.values))...)
		t.scratch.labels = totals
		most := int64(0)
		for mark, agents := range t.Tally {
			if id := t.classes[mark][atom]; id != 0 {
				totals[id] += agents
				most = max(most, totals[id])
			}
		}
		return t.N - most
	}}
}

// When holds when test says so of the counts.
func (s *States[S]) When(test func(map[S]int64) bool) *Condition {
	t := s.Table
	counts := map[S]int64{}
	return &Condition{Opaque: true, distance: func() int64 {
		clear(counts)
		for state, count := range s.All() {
			counts[state] += count
		}
		t.call = call{kind: inCondition}
		holds := test(counts)
		t.call = call{}
		if holds {
			return 0
		}
		return 1
	}}
}

// And holds when both do.
func And(a, b *Condition) *Condition {
	return &Condition{a.Opaque || b.Opaque, func() int64 { return max(a.Distance(), b.Distance()) }}
}

// Or holds when either does.
func Or(a, b *Condition) *Condition {
	return &Condition{a.Opaque || b.Opaque, func() int64 { return min(a.Distance(), b.Distance()) }}
}
