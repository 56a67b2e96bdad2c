package table

import (
	"slices"
	"unsafe"

	"github.com/census/census/countsim/internal/vec"
)

// finder is the bound rule of a plain rule whose views are found by asking it.
//
// Two listed states have one view if they have one mark and, as a partner, do the same to every
// listed state in both roles, with the same dice. So nothing is guessed. A state that is listed meets
// every listed one: the answers may split views, and then it joins a view or starts one.
type finder[S comparable] struct {
	standIns[S]
	roles int // 1 for a symmetric rule

	// The listed states, by slot.
	ids    []int32
	values []S
	viewOf []*foundView[S]
	slotOf []int32 // by state: its slot plus 1, or 0

	views   []*foundView[S] // oldest first
	numbers numbering[*foundView[S]]

	// By slot × roles + role: what the newcomer does to each listed state, and what each does to it.
	does, suffers []reply[S]
	// telling holds places in a column at which views have differed. Most comparisons end at one of them.
	telling []int
	dices   map[string]int32
	moved   []int32
}

type foundView[S comparable] struct {
	standIn[S]
	number, mark int32
	// column is what the view does to each listed state, by slot × roles + role.
	column []reply[S]
	// first is the first slot of the view, and sibling the next view that the newcomer split off it.
	first   int
	sibling *foundView[S]
}

// reply sums an effect up: the first of its states, and a number for its dice.
type reply[S comparable] struct {
	state S
	dice  int32
}

// Numbers of dice. Those of real throws are positive.
const (
	noDice = 0
	// refused marks a meeting at which the rule panics. It may never happen, so it is no error yet.
	refused = -1
)

// listWork is the work of meeting one listed state in one role, and of comparing the answers.
const listWork = 25

func newFinder[S comparable](s *States[S]) *finder[S] {
	f := &finder[S]{roles: 2, numbers: newNumbering[*foundView[S]](), dices: map[string]int32{"": noDice}}
	if s.half != nil {
		f.roles = 1
	}
	f.bind(s)
	f.byView = make([]*standIn[S], 1)
	return f
}

func (f *finder[S]) view(_, _ int32) int32 { return 0 }

func (f *finder[S]) size() (states, views, bytes int) {
	return len(f.ids), len(f.views), len(f.views) * len(f.ids) * f.roles * int(unsafe.Sizeof(reply[S]{}))
}

func (f *finder[S]) list(states []int32) (moved []int32) {
	t := f.states.Table
	f.slotOf, f.moved = vec.Pad(f.slotOf, len(t.Count)), f.moved[:0]
	for _, state := range states {
		if f.slotOf[state] == 0 {
			t.charge(listWork * f.roles * (len(f.ids) + 1))
			f.add(state)
		}
	}
	// The caller has yet to read the newcomers' views.
	slices.Sort(f.moved)
	return slices.DeleteFunc(slices.Compact(f.moved), func(state int32) bool { return slices.Contains(states, state) })
}

func (f *finder[S]) add(state int32) {
	t, value := f.states.Table, f.states.values[state]
	f.ids, f.values = append(f.ids, state), append(f.values, value)
	f.slotOf[state] = int32(len(f.ids))
	f.does, f.suffers = vec.Scratch(f.does, len(f.ids)*f.roles), vec.Scratch(f.suffers, len(f.ids)*f.roles)
	for slot := 0; slot < len(f.values); slot++ {
		slot = f.meetListed(value, slot)
	}
	f.split(value)
	for _, v := range f.views {
		v.column = append(v.column, f.suffers[v.first*f.roles:][:f.roles]...)
	}
	mark := t.Traits[state].Mark
	at := slices.IndexFunc(f.views, func(v *foundView[S]) bool { return v.mark == mark && f.fits(value, v) })
	if at < 0 {
		at = len(f.views)
		f.start(value, mark, f.does)
	}
	f.viewOf, t.Traits[state].View = append(f.viewOf, f.views[at]), f.views[at].number
}

// meetListed fills in does and suffers from a slot on. It returns the slot at which the rule panicked, if it did.
func (f *finder[S]) meetListed(newcomer S, slot int) (refusedAt int) {
	s := f.states
	defer func() {
		if recover() != nil {
			refusedAt = slot
			f.replyCarefully(newcomer, slot)
		}
	}()
	switch values, does, suffers := f.values, f.does, f.suffers; {
	case s.half != nil:
		for half := s.half; slot < len(values); slot++ {
			does[slot], suffers[slot] = reply[S]{state: half(values[slot], newcomer)}, reply[S]{state: half(newcomer, values[slot])}
		}
	default:
		for ; slot < len(values); slot++ {
			if s.throws {
				s.dice.begin()
			}
			d, u := (*[2]reply[S])(does[2*slot:]), (*[2]reply[S])(suffers[2*slot:])
			d[0].state, u[1].state = s.whole(values[slot], newcomer)
			u[0].state, d[1].state = s.whole(newcomer, values[slot])
			d[0].dice, d[1].dice, u[0].dice, u[1].dice = noDice, noDice, noDice, noDice
			if s.throws && (s.dice.depth > 0 || s.dice.tooMany) {
				f.replyCarefully(newcomer, slot)
			}
		}
	}
	return slot
}

// replyCarefully is for meetings with dice or a panic.
func (f *finder[S]) replyCarefully(newcomer S, slot int) {
	for role := range f.roles {
		f.does[slot*f.roles+role] = f.reply(f.values[slot], newcomer, role)
		f.suffers[slot*f.roles+role] = f.reply(newcomer, f.values[slot], role)
	}
}

func (f *finder[S]) reply(self, partner S, role int) reply[S] {
	s, r := f.states, reply[S]{dice: refused}
	e := &s.effects[0]
	ignoringPanics(func() {
		if !s.effectOn(self, partner, role == 1, e) {
			s.Table.Wild = true
			return
		}
		dice, known := f.dices[string(e.dice)]
		if !known {
			dice = int32(len(f.dices))
			f.dices[string(e.dice)] = dice
		}
		r = reply[S]{e.states[0], dice}
	})
	s.Table.Work += int64(2 * callWork * len(e.states))
	return r
}

// alikeThroughout reports whether two partners with equal replies agree on the other outcomes too.
func (f *finder[S]) alikeThroughout(self, one, other S, role int) bool {
	s := f.states
	s.effectOn(self, one, role == 1, &s.effects[0])
	s.effectOn(self, other, role == 1, &s.effects[1])
	s.Table.Work += int64(2 * callWork * len(s.effects[0].states))
	return slices.Equal(s.effects[0].states, s.effects[1].states)
}

// split parts the states of each view that do different things to the newcomer.
func (f *finder[S]) split(newcomer S) {
	for _, v := range f.views {
		v.first, v.sibling = -1, nil
	}
	for slot, v := range f.viewOf {
		if v.first < 0 {
			v.first, v.state = slot, f.values[slot]
			continue
		}
		if f.roles == 1 && f.suffers[slot] == f.suffers[v.first] || f.alikeTo(newcomer, slot, v.first) {
			continue
		}
		for v.sibling != nil && !f.alikeTo(newcomer, slot, v.sibling.first) {
			v = v.sibling
		}
		if v.sibling == nil {
			v.sibling = f.start(f.values[slot], v.mark, v.column)
			v.sibling.first = slot
		}
		f.viewOf[slot] = v.sibling
		f.states.Table.regroup(f.ids[slot], v.sibling.number)
		f.moved = append(f.moved, f.ids[slot])
	}
}

// alikeTo reports whether the states in two slots do the same to the newcomer.
func (f *finder[S]) alikeTo(newcomer S, one, other int) bool {
	for role := range f.roles {
		r := &f.suffers[one*f.roles+role]
		if *r != f.suffers[other*f.roles+role] || r.dice > 0 && !f.alikeThroughout(newcomer, f.values[one], f.values[other], role) {
			return false
		}
	}
	return true
}

// fits reports whether the newcomer does to every listed state what a view does.
func (f *finder[S]) fits(newcomer S, v *foundView[S]) bool {
	does, column := f.does, v.column[:len(f.does)]
	for _, at := range slices.Backward(f.telling) {
		if at < len(does) && does[at] != column[at] {
			return false
		}
	}
	// The newest states come first, as the views were not made with them in mind.
	for at := len(does) - 1; at >= 0; at-- {
		r := &does[at]
		if *r != column[at] || r.dice > 0 && !f.alikeThroughout(f.values[at/f.roles], newcomer, v.state, at%f.roles) {
			f.telling = append(f.telling[max(0, len(f.telling)-16-len(f.views)):], at)
			return false
		}
	}
	return true
}

func (f *finder[S]) start(value S, mark int32, column []reply[S]) *foundView[S] {
	v := &foundView[S]{standIn: standIn[S]{state: value}, mark: mark, column: slices.Clone(column)}
	v.number = f.numbers.number(v)
	f.views, f.byView = append(f.views, v), vec.Pad(f.byView, int(v.number)+1)
	f.byView[v.number] = &v.standIn
	return v
}

// unlist frees the states' slots. Views do not merge again: those that have become alike
// die out instead, as newcomers join the oldest that fits.
func (f *finder[S]) unlist(states []int32) {
	t := f.states.Table
	for _, state := range states {
		if int(state) >= len(f.slotOf) || f.slotOf[state] == 0 {
			continue
		}
		slot, last := int(f.slotOf[state]-1), len(f.ids)-1
		f.ids[slot], f.values[slot], f.viewOf[slot] = f.ids[last], f.values[last], f.viewOf[last]
		f.slotOf[f.ids[slot]] = int32(slot + 1)
		f.ids, f.values, f.viewOf = f.ids[:last], f.values[:last], f.viewOf[:last]
		for _, v := range f.views {
			copy(v.column[slot*f.roles:], v.column[last*f.roles:])
			v.column = v.column[:last*f.roles]
		}
		f.slotOf[state], t.Traits[state].View = 0, 0
		t.forgetSteps(state)
	}
	for _, v := range f.views {
		v.gone = true
	}
	// Only a listed state is known to be like the others of its view.
	for slot, v := range f.viewOf {
		if v.gone {
			v.gone, v.state = false, f.values[slot]
		}
	}
	f.views = slices.DeleteFunc(f.views, func(v *foundView[S]) bool {
		if v.gone {
			v.column = nil
		}
		return v.gone
	})
}

// unlistAllBut is for states whose numbers will be used again.
func (f *finder[S]) unlistAllBut(keep []bool) {
	f.unlist(slices.DeleteFunc(slices.Clone(f.ids), func(state int32) bool { return keep[state] }))
}

func (f *finder[S]) retain(views, events []bool) {
	f.numbers.retain(views)
	f.events.retain(events)
	f.byView = f.byView[:len(f.numbers.values)]
}
