package countsim

import (
	"fmt"

	"github.com/census/census/countsim/internal/spec"
	"github.com/census/census/countsim/internal/what/group"
	"github.com/census/census/countsim/internal/what/table"
)

// Sampling makes a rule in which one agent looks at h others, and changes alone, as in
// 3-majority. They are drawn with replacement from all n agents, itself included; on a graph,
// from its neighbours. One such step counts as an interaction. seen lasts only for the call.
//
// Large populations leap if (q+30)·q^h is at most 3·10⁸ for their q states: 124 states at h = 3, and 22 at h = 5.
func Sampling[S comparable](h int, step func(self S, seen []S, dice *Dice) S) Rule[S] {
	rule := Plain(func(a, b S) (S, S) {
		table.Fail("it looks at %d agents at once, so it has no transitions between two", h)
		return a, b
	})
	rule.group = &groupRule[S]{h, step}
	return rule
}

type groupRule[S comparable] struct {
	size int
	step func(self S, seen []S, dice *Dice) S
}

// bind makes a population's agents look at groups. A nil rule leaves it as it is.
func (g *groupRule[S]) bind(p *spec.Population, states *table.States[S]) error {
	if g == nil {
		return nil
	}
	if g.size < 1 || g.size > group.MaxSize {
		return fmt.Errorf("an agent cannot look at %d others: h must be from 1 to %d", g.size, group.MaxSize)
	}
	step := g.step
	p.Dynamics = &spec.InGroups{Table: p.Table, Rule: group.New(states, g.size, func(self S, seen []S, dice *table.Dice) S {
		return step(self, seen, diceOf(dice))
	})}
	return nil
}
