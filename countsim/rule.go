package countsim

import (
	"math"

	"github.com/census/census/countsim/internal/what/table"
)

// Rule says what two agents do when they meet. Make one with [Plain],
// [Symmetric] or [Random], or for speed with [Viewed] or [ViewedEvents].
//
// The functions of a rule must depend on their arguments alone: their answers are remembered.
type Rule[S comparable] struct{ rule table.Rule[S] }

// Plain makes a rule from a function of the initiator's and the responder's states to their next ones.
func Plain[S comparable](rule func(initiator, responder S) (S, S)) Rule[S] {
	return Rule[S]{table.Plain(func(a, b S, _ *table.Dice) (S, S) { return rule(a, b) })}
}

// Symmetric makes a rule in which both agents take the same step, each from the pair's old states.
func Symmetric[S comparable](step func(self, partner S) S) Rule[S] {
	return Plain(func(a, b S) (S, S) { return step(a, b), step(b, a) })
}

// Random is [Plain] for a rule that throws dice.
func Random[S comparable](rule func(initiator, responder S, dice *Dice) (S, S)) Rule[S] {
	return Rule[S]{table.Plain(func(a, b S, dice *table.Dice) (S, S) { return rule(a, b, (*Dice)(dice)) })}
}

// Viewed is [Symmetric] for agents that see only a part of their partner's state.
//
// The cost of a step of the large-n engines is about states + views², so leaving
// counters out of the view is what makes thousands of states fast. step may be
// asked about a state and a view that never really meet.
func Viewed[S, V comparable](view func(S) V, step func(self S, partner V) S) Rule[S] {
	return Rule[S]{table.Viewed(view, func(a, b V, _ *table.Dice) (V, V) { return b, a }, step)}
}

// ViewedEvents is [Viewed] for a rule that tells initiator from responder, throws
// dice, or heeds only a part of some views. From the two views, meet decides what happens to each agent: an
// event of any type E. Then step applies an agent's event to its whole state.
func ViewedEvents[S, V, E comparable](
	view func(S) V,
	meet func(initiator, responder V, dice *Dice) (E, E),
	step func(self S, event E) S,
) Rule[S] {
	return Rule[S]{table.Viewed(view, func(a, b V, dice *table.Dice) (E, E) { return meet(a, b, (*Dice)(dice)) }, step)}
}

// Dice makes the random choices of a rule. They are never thrown as such: the
// rule is run once for every sequence of answers, which gives the exact probability
// of each outcome. One meeting may have at most 4096 such sequences.
type Dice table.Dice

// Chance returns true with probability p, from 0 to 1.
func (d *Dice) Chance(p float64) bool { return d.Pick(p) == 0 }

// IntN returns each of 0 … n−1 with equal probability.
func (d *Dice) IntN(n int) int {
	if n < 1 || n > table.MaxOutcomes {
		table.Fail("IntN(%d): n must be from 1 to %d", n, table.MaxOutcomes)
	}
	return (*table.Dice)(d).Throw(n, func(int) float64 { return 1 / float64(n) })
}

// Pick returns i with probability chances[i], and len(chances) with what is left of 1.
func (d *Dice) Pick(chances ...float64) int {
	rest := 1.0
	for _, p := range chances {
		if !(p >= 0 && p <= 1) {
			table.Fail("probability %v is not from 0 to 1", p)
		}
		rest -= p
	}
	rounding := float64(len(chances)-1) * 0x1p-51
	if rest < -rounding {
		table.Fail("probabilities %v add up to more than 1", chances)
	}
	if math.Abs(rest) <= rounding {
		rest = 0
	}
	return (*table.Dice)(d).Throw(len(chances)+1, func(i int) float64 {
		if i == len(chances) {
			return rest
		}
		return chances[i]
	})
}
