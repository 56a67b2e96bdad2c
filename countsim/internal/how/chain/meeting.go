package chain

import (
	"iter"

	"github.com/census/census/countsim/internal/what/table"
)

// Meeting is one way in which an initiator and a responder change.
type Meeting struct {
	From, To [2]int32
	Chance   float64 // given that they meet
	share    float64 // the chance that they meet
}

// meetings yields every way in which two agents of a configuration can meet and turn out.
func (c *Chain) meetings(groups []Group) iter.Seq[Meeting] {
	return func(yield func(Meeting) bool) {
		meet := func(a, b int32, pairs int64) bool {
			share := float64(pairs) / float64(c.N*(c.N-1))
			for _, o := range c.Population.Table.Moves(a, b) {
				if !yield(Meeting{[2]int32{a, b}, [2]int32{o.A, o.B}, o.Chance, share}) {
					return false
				}
			}
			return true
		}
		for i, a := range groups {
			if a.Count > 1 && !meet(a.State, a.State, a.Count*(a.Count-1)) {
				return
			}
			for _, b := range groups[i+1:] {
				if !meet(a.State, b.State, a.Count*b.Count) || !meet(b.State, a.State, a.Count*b.Count) {
					return
				}
			}
		}
	}
}

func (m Meeting) mirrors(other Meeting) bool {
	return m.From == [2]int32{other.From[1], other.From[0]} && m.To == [2]int32{other.To[1], other.To[0]}
}

func (m Meeting) changesCounts() bool {
	return table.Outcome{A: m.To[0], B: m.To[1]}.Changes(m.From[0], m.From[1])
}

func (m Meeting) apply(groups []Group) []Group {
	for i, from := range m.From {
		if from != m.To[i] {
			groups = add(add(groups, from, -1), m.To[i], 1)
		}
	}
	return groups
}

func add(groups []Group, state int32, agents int64) []Group {
	at := 0
	for at < len(groups) && groups[at].State < state {
		at++
	}
	if at == len(groups) || groups[at].State != state {
		groups = append(groups, Group{})
		copy(groups[at+1:], groups[at:])
		groups[at] = Group{state, agents}
	} else if groups[at].Count += agents; groups[at].Count == 0 {
		groups = append(groups[:at], groups[at+1:]...)
	}
	return groups
}
