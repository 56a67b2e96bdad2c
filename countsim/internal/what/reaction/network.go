package reaction

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/census/census/countsim/internal/spec"
	"github.com/census/census/countsim/internal/what/table"
)

// Network is the spec.Dynamics of a population that changes by a fixed list of reactions.
// The counts stay in the population's table, where conditions and snapshots find them.
type Network struct {
	Species []string
	// Reactions all change some count, and have positive constants, per unit of time.
	Reactions []Reaction
	// Texts name the reactions, in rule text.
	Texts []string
	// Thresholds holds, by species, the counts at which a stop condition may differ from one molecule less.
	Thresholds map[int32][]int64
	// Pairwise says that the table's rule is the same network, as meetings of two molecules.
	// Otherwise that rule does nothing.
	Pairwise bool

	table  *table.Table
	states []int32 // by species
	size   int64   // the n that the constants of a pairwise network are for
}

// Host is what the definition of a countsim.Protocol offers to package rules, which has no other way inside it.
type Host interface {
	// Finish returns the countsim.Protocol for populations from minN, each of which is first passed to finish.
	// state returns the table's number for a name.
	Finish(minN int64, finish func(p *spec.Population, params map[string]float64, state func(name string) int32) error) any
}

// Of returns the network of a population, or nil.
func Of(p *spec.Population) *Network {
	n, _ := p.Dynamics.(*Network)
	return n
}

// Attach makes the network the dynamics of a population, whose table must never be pruned afterwards.
func (n *Network) Attach(p *spec.Population, state func(name string) int32) {
	p.Dynamics, n.table, n.size = n, p.Table, p.Table.N
	for _, name := range n.Species {
		n.states = append(n.states, state(name))
	}
}

// State returns the table's number for a species.
func (n *Network) State(species int32) int32 { return n.states[species] }

// Form implements spec.Dynamics.
func (n *Network) Form() spec.Form { return spec.Reactions }

// Silent implements spec.Dynamics.
func (n *Network) Silent() bool {
	lacking := func(t Term) bool { return n.table.Count[n.states[t.Species]] < int64(t.Times) }
	return !slices.ContainsFunc(n.Reactions, func(r Reaction) bool { return !slices.ContainsFunc(r.Takes, lacking) })
}

// Counts appends the count of each species to out.
func (n *Network) Counts(out []float64) []float64 {
	n.followSize()
	for _, state := range n.states {
		out = append(out, float64(n.table.Count[state]))
	}
	return out
}

// followSize gives a pairwise network the law of its meetings when n has been changed from outside:
// the volume grows with the number of partners that a molecule has.
func (n *Network) followSize() {
	if !n.Pairwise || n.table.N == n.size || n.table.N < 2 {
		return
	}
	for i := range n.Reactions {
		if r := &n.Reactions[i]; r.Order() == 2 {
			r.Constant *= float64(n.size-1) / float64(n.table.N-1)
		}
	}
	n.size = n.table.N
}

// Store puts counts in the table.
func (n *Network) Store(counts []float64) {
	for species, state := range n.states {
		n.table.Set(state, int64(counts[species]))
	}
}

// Exploded returns an error if the table holds more than MaxMolecules.
func (n *Network) Exploded() error {
	if n.table.N <= MaxMolecules {
		return nil
	}
	most := slices.MaxFunc(n.states, func(a, b int32) int { return cmp.Compare(n.table.Count[a], n.table.Count[b]) })
	return fmt.Errorf("%s has grown past the limit of 10^15 molecules in all: end the run sooner, with a time limit or a line such as stop when %[1]s >= 1e9",
		n.table.Name(most))
}

// Range is the counts from Low to High, either of which may be infinite.
type Range struct{ Low, High float64 }

// Free appends to out the range in which each species can move without changing any stop condition.
func (n *Network) Free(out []Range, counts []float64) []Range {
	first := len(out)
	for range n.states {
		out = append(out, Range{math.Inf(-1), math.Inf(1)})
	}
	for species, thresholds := range n.Thresholds {
		free := &out[first+int(species)]
		for _, threshold := range thresholds {
			if at := float64(threshold); at <= counts[species] {
				free.Low = max(free.Low, at)
			} else {
				free.High = min(free.High, at-1)
			}
		}
	}
	return out
}

// Drift sets out to the mean field: how fast each count changes on average, per unit of time.
func (n *Network) Drift(counts, out []float64) {
	clear(out)
	for i := range n.Reactions {
		n.Reactions[i].Apply(out, n.Reactions[i].Rate(counts))
	}
}
