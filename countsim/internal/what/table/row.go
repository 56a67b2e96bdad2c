package table

import (
	"math"
	"unsafe"

	"github.com/census/census/countsim/internal/vec"
)

// These methods meet one state of a plain rule with many, when there may be more states than the cache has room for.

// Outgrown reports whether the cache holds so few meetings of a plain rule that looking into it costs more than it saves.
func (t *Table) Outgrown() bool { return len(t.Count) > 2*t.CachedViews() && !t.states.hasDice() }

// MeetRow writes to cells what an initiator in a does with a responder in each of partners,
// for a plain rule. A cell's A is 0 or less where the meeting may be random.
func (t *Table) MeetRow(a int32, partners []int32, cells []Cell) {
	if t.Outgrown() {
		t.states.meetRow(a, partners, cells)
		return
	}
	room, missing := int32(t.CachedViews()), t.scratch.partners[:0]
	for i, b := range partners {
		if cells[i] = t.Known(a, b); cells[i].A != 0 {
			continue
		}
		if a|b < room {
			if met := t.Meet(a, b); len(met) == 1 {
				cells[i] = Cell{met[0].A, met[0].B}
			}
		} else if !t.states.hasDice() {
			missing = append(missing, b)
		}
	}
	if t.scratch.partners = missing; len(missing) == 0 {
		return
	}
	t.scratch.cells = vec.Scratch(t.scratch.cells, len(missing))
	asked := t.scratch.cells
	t.states.meetRow(a, missing, asked)
	for i := range partners {
		if cells[i].A == 0 {
			cells[i], asked = asked[0], asked[1:]
		}
	}
}

// meetRow asks a rule without dice. It takes a few answers at a time, so that looking them up can overlap.
func (s *States[S]) meetRow(a int32, partners []int32, cells []Cell) {
	const few = 64
	t, whole, value := s.Table, s.whole, s.values[a]
	t.charge(callWork * len(partners))
	if s.memo == nil {
		s.memo = &memo[S]{ends: make([]S, 2*few)}
	}
	var ids [2 * few]int32
	t.call = call{kind: inWhole, x: a}
	for len(partners) > 0 {
		some := partners[:min(few, len(partners))]
		ends, values := s.memo.ends[:2*len(some)], s.values
		for i, b := range some {
			t.call.y = b
			ends[2*i], ends[2*i+1] = whole(value, values[b])
		}
		s.recall(ends, ids[:])
		for i := range some {
			cells[i] = Cell{ids[2*i], ids[2*i+1]}
		}
		partners, cells = partners[len(some):], cells[len(some):]
	}
	t.call = call{}
}

// memo holds guesses at the numbers of values. The index of a numbering scatters its values, so that thousands
// of them collide and miss the processor's cache. Here a field that counts up takes one place after another.
type memo[S comparable] struct {
	guesses [math.MaxUint16 + 1]uint16
	ends    []S
}

// recall writes the number of each state to ids.
func (s *States[S]) recall(states []S, ids []int32) {
	guesses, masks, values := &s.memo.guesses, s.layout.masks, s.values
	ids = ids[:len(states)]
	for i := range states {
		bytes := unsafe.Slice((*byte)(unsafe.Pointer(&states[i])), unsafe.Sizeof(states[i]))
		sum := word(bytes, 0) & masks[0]
		for at := 8; at < len(bytes); at += 8 {
			sum = sum*251 + word(bytes, at)&masks[at/8]
		}
		// The product's top quarter is a sum of multiples of the four quarters of sum, the lowest once.
		guess := &guesses[sum*(1<<48|181<<32|311<<16|421)>>48]
		id := int32(*guess)
		if id == 0 || values[id] != states[i] {
			id = s.ID(states[i])
			if values = s.values; id <= math.MaxUint16 {
				*guess = uint16(id)
			}
		}
		ids[i] = id
	}
}
