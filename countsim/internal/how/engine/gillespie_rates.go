package engine

import (
	"math"

	"github.com/census/census/countsim/internal/what/reaction"
)

// rateList chooses among a few reactions, without a branch that depends on the choice.
type rateList struct {
	laws []law
	// large are the reactions that take over two molecules. Their rates are kept behind the counts.
	large []*reaction.Reaction
	sums  [fewRates]float64 // of the rates up to each reaction
}

// law is the rate constant · counts[a] · (counts[b] − less).
type law struct {
	constant, less float64
	a, b           int32
}

// fill takes counts that end in the single molecule, and returns them with room for the large reactions.
func (l *rateList) fill(network *reaction.Network, counts []float64) []float64 {
	one := int32(len(counts) - 1)
	l.laws, l.large = l.laws[:0], l.large[:0]
	for i := range network.Reactions {
		r := &network.Reactions[i]
		own := law{constant: r.Constant, a: one, b: one}
		switch takes := r.Takes; {
		case len(takes) == 0:
		case len(takes) == 1 && takes[0].Times == 1:
			own.a = takes[0].Species
		case len(takes) == 1 && takes[0].Times == 2:
			own.a, own.b, own.less = takes[0].Species, takes[0].Species, 1
		case len(takes) == 2 && takes[0].Times+takes[1].Times == 2:
			own.a, own.b = takes[0].Species, takes[1].Species
		default:
			own.constant, own.a = 1, int32(len(counts))
			l.large, counts = append(l.large, r), append(counts, 0)
		}
		l.laws = append(l.laws, own)
	}
	return counts
}

func (l *rateList) total(counts []float64) (sum float64) {
	for i, r := range l.large {
		counts[len(counts)-len(l.large)+i] = r.Rate(counts)
	}
	sums := l.sums[:len(l.laws)]
	for i := range l.laws {
		law := &l.laws[i]
		sum += float64(law.constant * counts[law.a] * (counts[law.b] - law.less))
		sums[i] = sum
	}
	return sum
}

// choose returns the first reaction whose sum is above u, by counting the sums that are.
func (l *rateList) choose(u float64) int {
	chosen := len(l.laws) - 1
	for _, sum := range l.sums[:chosen] {
		chosen -= int(math.Float64bits(u-sum) >> 63)
	}
	return chosen
}

// rateTree chooses among many reactions. Node i holds the sum of nodes 2i and 2i+1, and the leaves are the rates.
type rateTree struct {
	reactions []reaction.Reaction
	takers    [][]int32 // by species
	nodes     []float64
}

func newRateTree(network *reaction.Network) *rateTree {
	t := &rateTree{reactions: network.Reactions, takers: make([][]int32, len(network.Species)), nodes: make([]float64, 2*len(network.Reactions))}
	for i, r := range network.Reactions {
		for _, taken := range r.Takes {
			t.takers[taken.Species] = append(t.takers[taken.Species], int32(i))
		}
	}
	return t
}

func (t *rateTree) fill(counts []float64) {
	for i := range t.reactions {
		t.nodes[len(t.reactions)+i] = t.reactions[i].Rate(counts)
	}
	for i := len(t.reactions) - 1; i > 0; i-- {
		t.nodes[i] = t.nodes[2*i] + t.nodes[2*i+1]
	}
}

// update follows an event. Sums are made afresh, so that no rounding error builds up.
func (t *rateTree) update(counts []float64, fired int) {
	for _, c := range t.reactions[fired].Changes {
		for _, taker := range t.takers[c.Species] {
			node, sum := len(t.reactions)+int(taker), t.reactions[taker].Rate(counts)
			if sum == t.nodes[node] {
				continue
			}
			for t.nodes[node] = sum; node > 1; t.nodes[node] = sum {
				sum += t.nodes[node^1]
				node /= 2
			}
		}
	}
}

func (t *rateTree) total() float64 { return t.nodes[1] }

func (t *rateTree) choose(u float64) int {
	node := 1
	for node < len(t.reactions) {
		// Rounding may leave u past the sum of a node, and must not lead into an empty one.
		if node *= 2; u >= t.nodes[node] && t.nodes[node+1] > 0 {
			u -= t.nodes[node]
			node++
		}
	}
	return node - len(t.reactions)
}
