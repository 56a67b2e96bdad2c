package table

import (
	"cmp"
	"slices"
)

// firstPrune returns how many states a protocol may keep for good: a few thousand, or fewer if it has few agents.
func (t *Table) firstPrune() int { return int(min(4000, 500+4*t.N)) }

// Crowded reports whether enough states have been numbered for Prune to pay.
func (t *Table) Crowded() bool {
	return t.states.numbered() >= cmp.Or(t.pruneAt, min(t.firstPrune(), t.MaxStates/2+1))
}

// Prune forgets the empty states, so that their numbers can be used again.
// pin, if not nil, marks the states and events that an engine still refers to.
func (t *Table) Prune(pin func(states, events []bool)) {
	viewCount, eventCount := t.rule.sizes()
	states, views, events := make([]bool, len(t.Count)), make([]bool, viewCount), make([]bool, eventCount)
	if pin != nil {
		pin(states, events)
	}
	for state, count := range t.Count {
		states[state] = states[state] || count > 0
	}
	if t.found != nil {
		t.found.finder.pin(states)
		t.found.cache = Cache{}
	}
	for state, kept := range states {
		if kept {
			views[t.Traits[state].View] = true
		}
	}
	if t.Plain {
		events = states
	}
	t.silence.prune(states)
	t.forgetReached(states)
	t.arrivals = slices.DeleteFunc(t.arrivals, func(state int32) bool { return !states[state] })
	t.pruneCells(views, events)
	t.pruneSteps(states, events)
	t.rule.retain(views, events)
	size := t.states.retainStates(states)
	t.Count, t.Aside, t.Traits = t.Count[:size], t.Aside[:size], t.Traits[:size]
	kept := t.states.numbered()
	t.pruneAt = min(max(t.firstPrune(), t.growth(kept)), kept+(t.MaxStates-kept)/2+1)
}

// growth returns how many states may be numbered before the next pruning. Pruning
// early keeps the arrays dense, but costs a plain rule a pass over all its cells.
func (t *Table) growth(kept int) int {
	if t.Plain {
		return 2 * kept
	}
	return kept + kept/3
}

// pruneCells clears the meetings that mention what is dropped, and marks the events of the others.
func (t *Table) pruneCells(views, events []bool) {
	side := min(len(views), 1<<t.ViewBits)
	t.random = t.random[:0]
	for v := 1; v < side; v++ {
		row := t.Cells[v<<t.ViewBits:][:side]
		if !views[v] {
			clear(row)
			continue
		}
		for w, cell := range row {
			switch {
			case cell.A == 0:
			case cell.A < 0 || !views[w] || t.Plain && (!events[cell.A] || !events[cell.B]):
				row[w] = Cell{}
			default:
				events[cell.A], events[cell.B] = true, true
			}
		}
	}
}

// forgetSteps clears what the cache knows of where events lead from a state.
func (t *Table) forgetSteps(state int32) {
	for at := int(state); at < len(t.Next) && state>>t.StateBits == 0; at += 1 << t.StateBits {
		t.Next[at] = 0
	}
}

func (t *Table) pruneSteps(states, events []bool) {
	width := min(len(states), 1<<t.StateBits)
	for event := range min(len(events), len(t.Next)>>t.StateBits) {
		row := t.Next[event<<t.StateBits:][:width]
		if !events[event] {
			clear(row)
			continue
		}
		for state, to := range row {
			if to != 0 && (!states[state] || !states[to]) {
				row[state] = 0
			}
		}
	}
}
