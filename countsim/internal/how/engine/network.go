package engine

import (
	"math"
	"slices"

	"github.com/census/census/countsim/internal/vec"
	"github.com/census/census/countsim/internal/what/table"
)

// network is the list of reactions among the states that have been occupied.
type network struct {
	table     *table.Table
	known     []bool // by state
	states    []int32
	reactions []reaction
}

// reaction is one way in which a meeting of two states, in either order, changes counts.
type reaction struct {
	a, b   int32
	chance float64 // summed over both orders
	// It changes the count of each of states by the same entry of by. Unused entries are 0.
	states [4]int32
	by     [4]int8

	critical  bool    // it uses up a scarce state
	now, then float64 // its probability per interaction, at the start and the end of a leap
}

// update adds the reactions of newly occupied states.
func (n *network) update() {
	t := n.table
	occupied := 0
	for _, count := range t.Count {
		occupied += int(min(count, 1))
	}
	if len(n.states) > occupied+occupied/2+4 {
		n.forget()
	}
	if len(n.states) == 0 {
		// Growing a million reactions by appends would take twice their memory.
		n.reactions = slices.Grow(n.reactions, min(occupied, MaxNetwork)*(min(occupied, MaxNetwork)+1)/2)
	}
	for state := int32(1); int(state) < len(t.Count); state++ {
		n.known = vec.Pad(n.known, len(t.Count))
		if t.Count[state] == 0 || n.known[state] {
			continue
		}
		n.known[state], n.states = true, append(n.states, state)
		for _, other := range n.states {
			first := len(n.reactions)
			n.add(state, other, first)
			if other != state {
				n.add(other, state, first)
			}
		}
	}
}

func (n *network) forget() {
	n.known, n.states, n.reactions = n.known[:0], n.states[:0], n.reactions[:0]
}

// add appends the reactions of a initiating with b, or merges them into equal ones from index first on.
func (n *network) add(a, b int32, first int) {
moves:
	for _, o := range n.table.Moves(a, b) {
		if !o.Changes(a, b) {
			continue
		}
		r := reaction{
			a: a, b: b, chance: o.Chance,
			states: [4]int32{min(a, b), max(a, b), min(o.A, o.B), max(o.A, o.B)}, by: [4]int8{-1, -1, 1, 1},
		}
		for i := range r.states {
			for j := range i {
				if r.states[j] == r.states[i] {
					r.by[j], r.by[i], r.states[i] = r.by[j]+r.by[i], 0, 0
				}
			}
		}
		for i := first; i < len(n.reactions); i++ {
			if same := &n.reactions[i]; same.states == r.states && same.by == r.by {
				same.chance += r.chance
				continue moves
			}
		}
		n.reactions = append(n.reactions, r)
	}
}

// maxEvents keeps the number of reactions in one leap within the samplers' range.
const maxEvents = 0x1p50

// forecast is how fast the count of one state is changing, per interaction.
type forecast struct {
	drift, variance float64
	feedback        float64 // the derivative of the drift by the count itself
}

// plan sets the reactions' rates now, and returns the interactions over which
// they will change by about tolerance, and the probability of a critical reaction.
func (n *network) plan(tolerance float64, buffer []forecast) (length, critical float64, _ []forecast) {
	t := n.table
	forecasts := vec.Scratch(buffer, len(t.Count))
	clear(forecasts)
	scarce, perPair := int64(max(8, 4/tolerance)), 1/orderedPairs(t)
	events := 0.0
	for i := range n.reactions {
		r := &n.reactions[i]
		r.now, r.critical = r.chance*meetings(t, r.a, r.b)*perPair, false
		if r.now == 0 {
			continue
		}
		for k, state := range r.states[:2] {
			r.critical = r.critical || r.by[k] < 0 && t.Count[state] < scarce
		}
		if r.critical {
			critical += r.now
			continue
		}
		events += r.now
		for k, state := range r.states {
			f, by := &forecasts[state], float64(r.by[k])
			f.drift += by * r.now
			f.variance += by * by * r.now
			if k < 2 && by != 0 {
				order := 1.0
				if r.a == r.b {
					order = 2
				}
				f.feedback += by * r.now * order / float64(t.Count[state])
			}
		}
	}
	length = maxEvents / events
	for state, f := range forecasts {
		if f.variance > 0 {
			room := max(1, tolerance*float64(t.Count[state]))
			// Noise is not corrected to second order as drift is, so it gets half the room.
			length = min(length, room/math.Abs(f.drift), room*room/4/f.variance, tolerance/math.Abs(f.feedback))
		}
	}
	return max(1, math.Floor(length)), critical, forecasts
}
