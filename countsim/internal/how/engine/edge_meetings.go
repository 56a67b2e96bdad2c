package engine

import (
	"math/bits"

	"github.com/census/census/countsim/internal/how/sample"
	"github.com/census/census/countsim/internal/spec"
	"github.com/census/census/countsim/internal/who/graph"
)

// edgeMeeting is what an initiator in a and a responder in b do.
type edgeMeeting struct {
	a, b int32
	// x and y are their next states, unless the meeting is random.
	x, y   int32
	random bool
	// moves is 1 if an agent changes state, and marks is how many change mark.
	moves, marks uint8
	// active says that an edge between the two states can change something, in either direction.
	active bool
}

// edgeMeetings is a small cache of the table's answers, which the engines on a graph read in one step.
type edgeMeetings struct {
	*spec.OnEdges
	known []edgeMeeting // by slot
}

func newEdgeMeetings(s *Situation) edgeMeetings {
	d := s.Dynamics.(*spec.OnEdges)
	d.Witness = 0 // its search counts as work, so it must not depend on what went before
	return edgeMeetings{d, make([]edgeMeeting, 1<<min(bits.Len(uint(len(d.States)))+2, 14))}
}

// meetingSlot spreads the pairs of up to 128 states over a full-sized cache without a clash.
func meetingSlot(a, b int32, slots int) int { return int(a*129+b) & (slots - 1) }

// of returns a meeting, which lasts until the next call.
func (m *edgeMeetings) of(a, b int32) *edgeMeeting {
	known := &m.known[meetingSlot(a, b, len(m.known))]
	if known.a != a || known.b != b {
		m.learn(known, a, b)
	}
	return known
}

func (m *edgeMeetings) learn(known *edgeMeeting, a, b int32) {
	t := m.Table
	outcomes := t.Moves(a, b)
	learnt := edgeMeeting{a: a, b: b, x: outcomes[0].A, y: outcomes[0].B, random: len(outcomes) > 1}
	learnt.count(m.OnEdges)
	learnt.active = learnt.random || learnt.moves > 0 || m.Acts(b, a)
	*known = learnt
}

func (m *edgeMeeting) count(d *spec.OnEdges) {
	m.moves, m.marks = 0, 0
	for _, move := range [2][2]int32{{m.a, m.x}, {m.b, m.y}} {
		if move[0] != move[1] {
			m.moves = 1
		}
		if d.Table.Traits[move[0]].Mark != d.Table.Traits[move[1]].Mark {
			m.marks++
		}
	}
}

// draw returns how a meeting turns out this time.
func (m *edgeMeetings) draw(a, b int32, random *sample.Source) edgeMeeting {
	drawn := *m.of(a, b)
	if drawn.random {
		drawn.x, drawn.y = m.Table.Interact(a, b, random)
		drawn.count(m.OnEdges)
	}
	return drawn
}

func (m *edgeMeetings) isActive(e graph.Edge) bool {
	u, v := e.Ends()
	return m.of(m.States[u], m.States[v]).active
}

// Prune implements Engine.
func (m *edgeMeetings) Prune() {
	m.Table.Prune(nil)
	clear(m.known)
}
