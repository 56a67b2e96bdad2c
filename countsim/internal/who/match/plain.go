package match

import (
	"github.com/census/census/countsim/internal/vec"
	"github.com/census/census/countsim/internal/what/table"
)

// plain is the Matcher for rules whose views are the states: each cell of the table goes straight to its states.
type plain struct {
	table   *table.Table
	pairing pairing
	states  []int32
	cells   []table.Cell
	to      Place
}

func (m *plain) States() []int32 {
	t := m.table
	m.states = m.states[:0]
	aside := t.Aside[:len(t.Count)]
	for state, count := range t.Count {
		if count|aside[state] != 0 {
			m.states = append(m.states, int32(state))
		}
	}
	return m.states
}

func (m *plain) Gather(buffer []int64) []int64 { return m.gather(m.table.Count, buffer) }

func (m *plain) TakeAside(buffer []int64) []int64 {
	buffer = m.gather(m.table.Aside, buffer)
	clear(m.table.Aside)
	return buffer
}

func (m *plain) gather(counts, buffer []int64) []int64 {
	t := m.table
	buffer = vec.Scratch(buffer, len(m.states))
	for i, state := range m.states {
		buffer[i] = counts[state]
		t.Tally[t.Traits[state].Mark] += counts[state]
	}
	return buffer
}

func (m *plain) ViewTotals(report func(view int32, total int64)) {
	for _, state := range m.states {
		report(state, m.table.Count[state])
	}
}

func (m *plain) Apply(participants []int64, to Place) {
	withdraw(m.table.Count, m.states, participants)
	m.play(participants, to)
}

func (m *plain) ApplyTaken(taken []int64) { m.play(taken, InCount) }

func (m *plain) play(participants []int64, to Place) {
	t, total := m.table, int64(0)
	for i, state := range m.states {
		t.Tally[t.Traits[state].Mark] -= participants[i]
		total += participants[i]
	}
	m.to = to
	if total > 0 {
		m.pairing.draw(participants, total, m)
	}
}

func (m *plain) counted(i, first int, meetings []int64, ordered bool) {
	t, a := m.table, m.states[i]
	into := m.to.of(t)
	for k, count := range meetings {
		if count == 0 {
			continue
		}
		b := m.states[first+k]
		if cell := t.Known(a, b); cell.A > 0 && (ordered || !t.Lopsided) {
			into[cell.A] += count
			into[cell.B] += count
			continue
		}
		m.pairing.split(a, b, count, ordered, m.add)
		into = m.to.of(t)
	}
}

func (m *plain) listed(i int, partners []int32) {
	t, a := m.table, m.states[i]
	// Looking all the cells up first lets their cache misses overlap.
	m.cells = vec.Scratch(m.cells, len(partners))
	for k, j := range partners {
		cell := t.Known(a, m.states[j])
		if cell.A <= 0 {
			cell.A, cell.B = t.Interact(a, m.states[j], m.pairing.dealer.Source)
		}
		m.cells[k] = cell
	}
	into := m.to.of(t)
	for _, cell := range m.cells {
		into[cell.A]++
		into[cell.B]++
	}
}

func (m *plain) add(cell table.Cell, count int64) {
	into := m.to.of(m.table)
	into[cell.A] += count
	into[cell.B] += count
}

func (m *plain) Wake(int32) {}
func (m *plain) Prune()     { m.table.Prune(nil) }
