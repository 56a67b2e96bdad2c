package table

// Viewed makes a rule from its three parts.
func Viewed[S, V, E comparable](view func(S) V, meet func(a, b V, dice *Dice) (E, E), step func(S, E) S) Rule[S] {
	return func(s *States[S]) boundRule {
		Random(func(a, b S, dice *Dice) (S, S) {
			first, second := meet(view(a), view(b), dice)
			return step(a, first), step(b, second)
		})(s)
		return &viewed[S, V, E]{
			stepper: stepper[S, E]{states: s, step: step, events: newNumbering[E]()},
			show:    view, encounter: meet, views: newNumbering[markedView[V]](),
		}
	}
}

// markedView splits a user's view by mark, so that totals by view give the tally.
type markedView[V comparable] struct {
	view V
	mark int32
}

type viewed[S, V, E comparable] struct {
	stepper[S, E]
	show      func(S) V
	encounter func(a, b V, dice *Dice) (E, E)
	views     numbering[markedView[V]]
}

func (r *viewed[S, V, E]) view(state, mark int32) int32 {
	return r.views.number(markedView[V]{r.show(r.states.values[state]), mark})
}

func (r *viewed[S, V, E]) meet(v, w int32, out []Outcome) []Outcome {
	dice := &r.states.dice
	r.states.Table.charge(callWork)
	for dice.begin(); ; {
		a, b := r.encounter(r.views.values[v].view, r.views.values[w].view, dice)
		if out = merge(out, Outcome{r.events.number(a), r.events.number(b), dice.chance}); !dice.next() {
			break
		}
	}
	if dice.tooMany {
		return out[:0]
	}
	return out
}

func (r *viewed[S, V, E]) sizes() (views, events int) {
	return len(r.views.values), len(r.events.values)
}

func (r *viewed[S, V, E]) retain(views, events []bool) {
	r.views.retain(views)
	r.events.retain(events)
}

func (r *viewed[S, V, E]) viewName(v int32) string  { return Name(r.views.values[v].view) }
func (r *viewed[S, V, E]) eventName(e int32) string { return Name(r.events.values[e]) }
