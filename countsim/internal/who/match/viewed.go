package match

import (
	"cmp"
	"slices"

	"github.com/census/census/countsim/internal/how/sample"
	"github.com/census/census/countsim/internal/vec"
	"github.com/census/census/countsim/internal/what/table"
)

// viewed is the Matcher for rules with views. It draws the table of views, then
// deals each view's classes of events out over its states.
type viewed struct {
	table   *table.Table
	pairing pairing
	urn     sample.Urn

	groups []*group // fullest first, while they are few
	byView []*group
	states []int32
	// asleep has all bits set for a state that is not listed, so that one AND
	// with a count finds the agents who arrive in one.
	asleep  []int8
	woken   []int32
	applied int

	// The groups that have participants in this matching, with their views and their numbers of participants.
	playing     []party
	views       []int32
	totals      []int64
	inboxes     inboxes
	prefetching bool // they are too many to stay in the processor's cache

	hand, ones, midway              []int64
	steps, events, partners, strays []int32
	cells                           []table.Cell
	smaller                         []share
}

// A state is unlisted after it was empty at this many inspections, so many matchings apart.
// Listing it again costs a call of the rule per event.
const (
	idleInspections = 2
	inspectEvery    = 32
)

func (m *viewed) Wake(state int32) {
	m.cover()
	if m.asleep[state] != 0 {
		m.asleep[state] = 0
		m.woken = append(m.woken, state)
	}
}

// cover extends asleep to the states that have been numbered since.
func (m *viewed) cover() {
	for len(m.asleep) < len(m.table.Count) {
		m.asleep = append(m.asleep, -1)
	}
}

func (m *viewed) States() []int32 {
	m.listWoken()
	if m.applied >= inspectEvery {
		m.applied = 0
		m.unlistIdle()
	}
	m.states = m.states[:0]
	for _, g := range m.groups {
		g.start = len(m.states)
		m.states = append(m.states, g.states...)
	}
	return m.states
}

func (m *viewed) listWoken() {
	t := m.table
	if len(m.woken) == 0 {
		return
	}
	if moved := t.List(m.woken); len(moved) > 0 {
		m.dropStates(func(g *group) {
			for slot, state := range g.states {
				if t.Traits[state].View != g.view {
					g.idle[slot], m.woken = idleInspections, append(m.woken, state)
				}
			}
		})
	}
	for _, state := range m.woken {
		traits := t.Traits[state]
		m.byView = vec.Pad(m.byView, int(traits.View)+1)
		g := m.byView[traits.View]
		if g == nil {
			g = &group{view: traits.View, mark: traits.Mark}
			m.byView[traits.View], m.groups = g, append(m.groups, g)
		}
		m.steps = g.addState(t, state, m.steps)
	}
	m.woken = m.woken[:0]
}

func (m *viewed) unlistIdle() {
	count, aside := m.table.Count, m.table.Aside
	m.steps = m.steps[:0]
	m.dropStates(func(g *group) {
		for slot, state := range g.states {
			empty := uint8(1 - positive(count[state]+aside[state]))
			if g.idle[slot] = (g.idle[slot] + 1) * empty; g.idle[slot] == idleInspections {
				m.asleep[state], m.steps = -1, append(m.steps, state)
			}
		}
	})
	m.table.Unlist(m.steps)
	slices.SortStableFunc(m.groups, func(a, b *group) int { return cmp.Compare(b.total, a.total) })
}

// dropStates takes out of each group the states that choose marks as idle for long, and drops the groups that are left empty.
func (m *viewed) dropStates(choose func(*group)) {
	m.groups = slices.DeleteFunc(m.groups, func(g *group) bool {
		choose(g)
		g.removeIdle(idleInspections)
		if len(g.states) == 0 {
			m.byView[g.view] = nil
		}
		return len(g.states) == 0
	})
}

func (m *viewed) Gather(buffer []int64) []int64 {
	buffer = vec.Scratch(buffer, len(m.states))
	for _, g := range m.groups {
		g.total = gather(buffer[g.start:], m.table.Count, g.states)
		m.table.Tally[g.mark] += g.total
	}
	return buffer
}

func (m *viewed) TakeAside(buffer []int64) []int64 {
	aside := m.table.Aside
	buffer = vec.Scratch(buffer, len(m.states))
	for _, g := range m.groups {
		g.playing = gather(buffer[g.start:], aside, g.states)
		m.table.Tally[g.mark] += g.playing
	}
	if len(aside) < 8*len(m.states) {
		clear(aside)
		return buffer
	}
	for _, state := range m.states {
		aside[state] = 0
	}
	return buffer
}

func (m *viewed) ViewTotals(report func(view int32, total int64)) {
	for _, g := range m.groups {
		report(g.view, g.total)
	}
}

func (m *viewed) Prune() {
	m.listWoken()
	m.table.Prune(func(states, events []bool) {
		for _, g := range m.groups {
			g.regroup()
			for _, state := range g.states {
				states[state] = true
			}
			for _, c := range g.classes {
				for _, state := range c.to {
					states[state] = true
				}
			}
			for _, event := range g.events {
				events[event] = true
			}
		}
	})
}
