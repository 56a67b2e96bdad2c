package table

import (
	"errors"
	"slices"
)

// Stock is all of a table that outlasts a restart: no cache, no view and no number of a state.
type Stock[S comparable] struct {
	// States hold agents or have held some. Counts and Reached go with them.
	States  []S
	Counts  []int64
	Reached []bool
	// Agents is nil unless the population is loose. It is the table's own slice.
	Agents []S
	// Nodes holds, by node of a graph, an index into States.
	Nodes []int32

	Forgotten      []uint8
	Wild, Lopsided bool
	Work           int64
	Audit          audit
}

// Stock takes stock between two jobs. nodes is nil off a graph. With
// keepNumbers, a table that has never been pruned gets the same numbers from Renew.
func (s *States[S]) Stock(nodes []int32, keepNumbers bool) *Stock[S] {
	t := s.Table
	stock := &Stock[S]{Agents: s.Agents(), Wild: t.Wild, Lopsided: t.Lopsided && t.found == nil, Work: t.Work, Audit: t.audit}
	if t.Forgotten != nil {
		stock.Forgotten = t.Forgotten[:]
	}
	index := make([]int32, len(t.Count))
	for id, count := range t.Count {
		if s.used[id] && (count > 0 || t.reached[id] || keepNumbers) {
			index[id] = int32(len(stock.States))
			stock.States, stock.Counts, stock.Reached = append(stock.States, s.values[id]), append(stock.Counts, count), append(stock.Reached, count > 0 || t.reached[id])
		}
	}
	stock.Nodes = slices.Clone(nodes)
	for node, id := range nodes {
		stock.Nodes[node] = index[id]
	}
	return stock
}

// Check returns an error unless Renew can take a stock that was read from a file, for a graph of so many nodes.
func (stock *Stock[S]) Check(nodes int) error {
	states := len(stock.States)
	if len(stock.Counts) != states || len(stock.Reached) != states || len(stock.Nodes) != nodes ||
		stock.Forgotten != nil && len(stock.Forgotten) != len(Sketch{}) || stock.Agents != nil && len(stock.Agents) < 2 ||
		slices.ContainsFunc(stock.Nodes, func(i int32) bool { return i < 0 || int(i) >= states }) {
		return errors.New("its counts do not fit together")
	}
	return nil
}

// Renew makes the table one that depends on the stock alone, and puts the states on the nodes.
// It does so in place, so conditions stay bound to it. No engine that was made earlier may go on. Call it under Guard.
func (s *States[S]) Renew(rule Rule[S], stock *Stock[S], nodes []int32) {
	t, old, atoms := s.Table, *s.Table, s.atoms
	*s = *New(func(*States[S]) boundRule { return nil }, s.output)
	*t = *s.Table
	s.Table, s.atoms, t.states = t, atoms, s
	t.rule = rule(s)
	_, t.Plain = t.rule.(plain[S])
	t.MaxStates, t.MustHalt, t.Vetted = old.MaxStates, old.MustHalt, old.Vetted

	s.Reserve(len(stock.States))
	ids := make([]int32, len(stock.States))
	for i, state := range stock.States {
		ids[i] = s.ID(state)
		if t.reached[ids[i]] = stock.Reached[i]; stock.Agents == nil {
			t.Set(ids[i], stock.Counts[i])
		}
	}
	for node, i := range stock.Nodes {
		nodes[node] = ids[i]
	}
	if stock.Agents != nil {
		s.adopt(stock.Agents)
	}
	if stock.Forgotten != nil {
		t.Forgotten = (*Sketch)(stock.Forgotten)
	}
	t.Wild, t.Lopsided, t.Work, t.audit = stock.Wild, stock.Lopsided, stock.Work, stock.Audit
}

// adopt makes an empty table a loose one with these agents.
func (s *States[S]) adopt(agents []S) {
	t := s.Table
	t.loose = s.loosen()
	l := s.loose
	l.agents, t.N = agents, int64(len(agents))
	if l.marks == nil {
		s.mark(agents[0])
		t.Tally[0] = t.N
		return
	}
	l.marks = make([]int32, len(agents))
	for i := range agents {
		t.call = call{kind: inLooseTraits, x: int32(i)}
		l.marks[i] = s.mark(agents[i])
		t.Tally[l.marks[i]]++
	}
	t.call = call{}
}
