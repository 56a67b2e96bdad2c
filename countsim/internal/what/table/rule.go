package table

// Rule is a user's rule, ready to be bound to a table.
//
// Every rule has one shape: each state shows a view, two views that meet give
// each agent an event, and a state and an event give the next state.
// Binding also sets the rule as one function of two states, [States.whole].
type Rule[S comparable] func(*States[S]) boundRule

type boundRule interface {
	view(state, mark int32) int32
	meet(v, w int32, out []Outcome) []Outcome
	row(state int32, events, out []int32)
	steps(states, events, out []int32)
	column(states []int32, event int32, guesses []int32)
	sizes() (views, events int)
	retain(views, events []bool)
	viewName(v int32) string
	eventName(e int32) string
}

// Fixed makes a rule without dice whose views and events are the states themselves.
func Fixed[S comparable](rule func(a, b S) (S, S)) Rule[S] {
	return func(s *States[S]) boundRule {
		s.whole = rule
		return plain[S]{s}
	}
}

// Symmetric is Fixed for a rule in which both agents take the same step.
func Symmetric[S comparable](step func(self, partner S) S) Rule[S] {
	return func(s *States[S]) boundRule {
		s.half = step
		return Fixed(func(a, b S) (S, S) { return step(a, b), step(b, a) })(s)
	}
}

// Random is Fixed for a rule with dice.
func Random[S comparable](rule func(a, b S, dice *Dice) (S, S)) Rule[S] {
	return func(s *States[S]) boundRule {
		s.thrown = rule
		return Fixed(func(a, b S) (S, S) { return rule(a, b, &s.dice) })(s)
	}
}

type plain[S comparable] struct{ states *States[S] }

func (p plain[S]) view(state, _ int32) int32 { return state }

func (p plain[S]) meet(v, w int32, out []Outcome) []Outcome { return p.states.moves(v, w, out) }

func (p plain[S]) column(_ []int32, event int32, out []int32) {
	for i := range out {
		out[i] = event
	}
}

func (p plain[S]) steps(_, events, out []int32)     { copy(out, events) }
func (p plain[S]) row(_ int32, events, out []int32) { copy(out, events) }
func (p plain[S]) sizes() (views, events int)       { return len(p.states.values), len(p.states.values) }
func (p plain[S]) retain(_, _ []bool)               {}
func (p plain[S]) viewName(v int32) string          { return p.states.name(v) }
func (p plain[S]) eventName(e int32) string         { return p.states.name(e) }
