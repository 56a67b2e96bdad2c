package engine

import (
	"math"

	"github.com/census/census/countsim/internal/how/sample"
	"github.com/census/census/countsim/internal/spec"
	"github.com/census/census/countsim/internal/what/table"
)

// MaxNetwork is the most occupied states for which every pair of them is examined,
// as Gillespie's method and the reaction leap need.
const MaxNetwork = 1500

// Shape is what the cost of an engine depends on.
type Shape struct {
	States, Views int // occupied
	// Activity is the share of interactions that change a count, or 1 where it is unknown.
	Activity float64
	// Marking is the share of interactions that leave the agent array's fast loop.
	Marking float64
	// Work is what it took to find all this out.
	Work float64
}

// Surveyor measures shapes.
type Surveyor struct {
	occupied []int32
	counts   []int64
	seen     []bool
	urn      sample.Urn
}

// Survey returns the shape of the population now. Activity and Marking are measured for pairs only.
func (s *Surveyor) Survey(p *spec.Population, random *sample.Source) Shape {
	const samples = 64
	t := p.Table
	s.occupied, s.counts = t.Occupied(s.occupied[:0]), s.counts[:0]
	views, _ := t.Sizes()
	s.seen = append(s.seen[:0], make([]bool, views)...)
	shape := Shape{States: len(s.occupied), Work: float64(1000 + 4*len(t.Count) + 6*len(s.occupied))}
	for _, state := range s.occupied {
		s.counts = append(s.counts, t.Count[state])
		if view := t.Traits[state].View; !s.seen[view] {
			s.seen[view] = true
			shape.Views++
		}
	}
	if p.Form() != spec.Pairs {
		return shape
	}
	t.SeekBetterWitness()
	if shape.States*shape.States > samples {
		s.urn.Fill(s.counts)
		for range samples {
			pair := s.urn.Take(random, 2)
			i, j := pair[0], pair[1]
			s.counts[i]++
			s.counts[j]++
			shape.add(t, s.occupied[i], s.occupied[j], 1.0/samples)
		}
		shape.Work += samples * 400
		if shape.Activity > 2.0/samples {
			return shape
		}
		if shape.States > MaxNetwork {
			shape.Activity = 1
			return shape
		}
	}
	shape.Activity, shape.Marking = 0, 0
	for _, a := range s.occupied {
		for _, b := range s.occupied {
			if ways := meetings(t, a, b); ways > 0 {
				shape.add(t, a, b, ways/orderedPairs(t))
			}
		}
	}
	shape.Work += float64(20 * shape.States * shape.States)
	return shape
}

func (s *Shape) add(t *table.Table, a, b int32, weight float64) {
	moves := t.Moves(a, b)
	for _, o := range moves {
		if o.Changes(a, b) {
			s.Activity += weight * o.Chance
		}
		if len(moves) > 1 || t.Traits[a].Mark != t.Traits[o.A].Mark || t.Traits[b].Mark != t.Traits[o.B].Mark {
			s.Marking += weight * o.Chance
		}
	}
}

// meetings returns the number of ordered pairs of distinct agents in states a and b.
func meetings(t *table.Table, a, b int32) float64 {
	if a == b {
		return float64(t.Count[a]) * float64(t.Count[a]-1)
	}
	return float64(t.Count[a]) * float64(t.Count[b])
}

func orderedPairs(t *table.Table) float64 { return float64(t.N) * float64(t.N-1) }

// uncachedCost is the work, per meeting of two views, of a rule too large for the cache.
func uncachedCost(t *table.Table) float64 {
	if views, _ := t.Sizes(); views > table.MaxCachedViews {
		return 80
	}
	return 0
}

// dealCost is the work of dealing so many agents from a vector that holds total.
func dealCost(entries, total, agents float64, approximate bool) float64 {
	const hypergeometric = 70
	switch {
	case entries <= 16:
		return hypergeometric * (entries - 1)
	case approximate:
		return 300 + 5*entries
	}
	// Uneven counts make exact thinnings about twice as many as their mean asks for.
	return 300 + min(hypergeometric*entries, 5*entries+agents+10*math.Sqrt(agents), entries+12*agents, 15*entries+0.02*total)
}

// matchingCost is the work of one matching of so many pairs.
func matchingCost(t *table.Table, shape Shape, pairs float64, approximate bool) float64 {
	views, asking := float64(shape.Views), uncachedCost(t)
	counted := (views - 1) * (dealCost(views, pairs, pairs/views, approximate) + views*(4+asking))
	if views <= 32 {
		counted = min(counted, 300*(views-1)) // a few full views usually hold nearly everyone
	}
	if !t.Lopsided && asking == 0 {
		counted *= 0.6
	}
	cost := 100 + dealCost(views, 2*pairs, pairs, approximate) + min(counted, 20*views+pairs*(12+asking))
	if !t.Plain {
		cost += 100*views + 6*float64(shape.States)
	}
	return cost
}
