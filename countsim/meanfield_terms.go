package countsim

import (
	"cmp"

	"github.com/census/census/countsim/internal/spec"
	"github.com/census/census/countsim/internal/what/group"
	"github.com/census/census/countsim/internal/what/reaction"
	"github.com/census/census/countsim/internal/what/table"
)

// A closure numbers the states that a rule leads to, from 0.
type closure struct {
	states []int32
	index  map[int32]int32
}

func closureOf(t *table.Table) *closure {
	c := &closure{index: map[int32]int32{}}
	for _, state := range t.Occupied(nil) {
		c.number(state)
	}
	return c
}

func (c *closure) number(state int32) int32 {
	i, known := c.index[state]
	if !known {
		if i = int32(len(c.states)); i >= maxListedStates {
			table.Fail("the rule leads to more than %d states, which is the limit", maxListedStates)
		}
		c.index[state], c.states = i, append(c.states, state)
	}
	return i
}

// initiations returns how many interactions an agent begins in a unit of time.
func initiations(p *spec.Population) float64 { return cmp.Or(p.Rate, 0.5) }

// pairField has a term for each way in which a meeting changes the counts.
func pairField(p *spec.Population) ([]int32, meanField) {
	type term struct {
		a, b, toA, toB int32
		rate           float64
	}
	var terms []term
	c, perPair := closureOf(p.Table), initiations(p)/float64(p.Table.N)
	add := func(i, j int32) {
		a, b := c.states[i], c.states[j]
		for _, move := range p.Table.Moves(a, b) {
			if move.Changes(a, b) {
				terms = append(terms, term{i, j, c.number(move.A), c.number(move.B), move.Chance * perPair})
			}
		}
		if len(terms) > mostTerms {
			table.Fail("its equations have more than %d terms, which is the limit", mostTerms)
		}
	}
	for i := int32(0); int(i) < len(c.states); i++ {
		for j := range i {
			add(i, j)
			add(j, i)
		}
		add(i, i)
	}
	return c.states, meanField{terms: len(terms), rates: func(amounts, perTime []float64) {
		clear(perTime)
		for _, t := range terms {
			flow := t.rate * amounts[t.a] * amounts[t.b]
			perTime[t.a] -= flow
			perTime[t.b] -= flow
			perTime[t.toA] += flow
			perTime[t.toB] += flow
		}
	}}
}

func networkField(network *reaction.Network) (states []int32, field meanField) {
	for species := range network.Species {
		states = append(states, network.State(int32(species)))
	}
	network.Counts(nil) // brings the constants up to date with n
	return states, meanField{terms: 4 * len(network.Reactions), rates: network.Drift}
}

func groupField(p *spec.Population, rule *group.Rule) ([]int32, meanField) {
	defer rule.Explain()
	var law *group.Law
	for builder := rule.NewBuilder(p.Table.Occupied(nil)); law == nil; {
		var ok bool
		if law, _, ok = builder.Step(); !ok {
			table.Fail("an agent can see too many different groups to list them")
		}
	}
	q, pace := len(law.States), initiations(p)
	shares, chances := make([]float64, q), make([]float64, q*q)
	return law.States, meanField{terms: law.Terms()*rule.Size + 2*q*q, rates: func(amounts, perTime []float64) {
		for i, amount := range amounts {
			shares[i] = amount / float64(p.Table.N)
		}
		law.Chances(shares, chances)
		clear(perTime)
		for i, chance := range chances {
			flow := pace * amounts[i/q] * chance
			perTime[i/q] -= flow
			perTime[i%q] += flow
		}
	}}
}
