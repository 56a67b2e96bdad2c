package engine

import (
	"math"
	"math/bits"

	"github.com/census/census/countsim/internal/how/sample"
	"github.com/census/census/countsim/internal/what/reaction"
)

// networkGillespie is Gillespie's direct method (1977) for a reaction network: the wait for the next
// event is exponential in the sum of the rates, and a reaction is chosen in proportion to its own.
type networkGillespie struct {
	mixture
	random *sample.Source
	// changes are those of each reaction. A short list is padded with
	// changes of 0, because a loop of one length is predicted better.
	changes [][]reaction.Term
	// A few rates are all worked out again after each event. Many are kept in a tree.
	list *rateList
	tree *rateTree
}

// fewRates is the most reactions for which a list is faster than a tree.
const fewRates = 32

func newNetworkGillespie(network *reaction.Network, random *sample.Source) *networkGillespie {
	e := &networkGillespie{mixture: mixture{Network: network}, random: random}
	const longestPadded = 4
	width := 0
	for _, r := range network.Reactions {
		width = max(width, min(len(r.Changes), longestPadded))
	}
	for _, r := range network.Reactions {
		changes := append(make([]reaction.Term, 0, width), r.Changes...)
		for len(changes) < width {
			changes = append(changes, reaction.Term{Species: int32(len(network.Species))})
		}
		e.changes = append(e.changes, changes)
	}
	if len(network.Reactions) <= fewRates {
		e.list = new(rateList)
	} else {
		e.tree = newRateTree(network)
	}
	return e
}

func quoteNetworkGillespie(s *Situation, network *reaction.Network) Quote {
	counts, total := network.Counts(nil), 0.0
	for i := range network.Reactions {
		total += network.Reactions[i].Rate(counts)
	}
	work := float64(10 * (len(counts) + len(network.Reactions)))
	s.Shape.Work += work
	return Quote{Cost: min(total*networkEventCost(network)/s.PerTime, math.MaxFloat64), SetUp: 10 * work, Pause: work}
}

func networkEventCost(network *reaction.Network) float64 {
	reactions := len(network.Reactions)
	if reactions <= fewRates {
		return float64(10 + reactions)
	}
	// An event changes the rates of the reactions that share a species with it.
	return float64(40 + 8*reactions/len(network.Species)*bits.Len(uint(reactions)))
}

// Prune implements Engine. A network keeps all its species.
func (e *networkGillespie) Prune() {}

// Advance implements Engine.
func (e *networkGillespie) Advance(job Job) (done Done) {
	e.load()
	// One more species, of which there is always one molecule, stands where a reaction has none.
	e.counts, e.free = append(e.counts, 1), append(e.free, reaction.Range{Low: 1, High: 1})
	if e.list != nil {
		e.counts = e.list.fill(e.Network, e.counts)
	} else {
		e.tree.fill(e.counts)
	}
	cost := networkEventCost(e.Network)
	done = e.fire(&job, max(1, job.Work/cost))
	done.Work = float64(done.Fired * cost)
	e.finish(&done)
	return done
}

// fire makes events until the job's time is up, there have been enough, or a count strays.
func (e *networkGillespie) fire(job *Job, enough float64) (done Done) {
	counts, random := e.counts, e.random
	now, pause := 0.0, min(job.due(), job.Interactions)
	for strayed := false; !strayed && done.Fired < enough; done.Fired++ {
		var total float64
		if e.list != nil {
			total = e.list.total(counts)
		} else {
			total = e.tree.total()
		}
		if total == 0 {
			if !e.silent() {
				now = job.Interactions // a rate too small to be held in a number
			}
			break
		}
		if !computable(total) {
			done.Limit = errTooFast
			break
		}
		next := now + random.Exp()*job.PerTime/total
		if next > pause {
			pause = min(e.show(job, now, min(next, job.Interactions)), job.Interactions)
			if next > job.Interactions {
				now = job.Interactions
				break
			}
		}
		now = next
		var chosen int
		if u := float64(random.Float64() * total); e.list != nil {
			chosen = e.list.choose(u)
		} else {
			chosen = e.tree.choose(u)
		}
		for _, c := range e.changes[chosen] {
			counts[c.Species] += float64(c.Times)
			strayed = strayed || e.strayed(c.Species)
		}
		if e.tree != nil {
			e.tree.update(counts, chosen)
		}
		if job.List != nil {
			done.Limit = job.List(now, e.Texts[chosen])
			strayed = strayed || done.Limit != nil
		}
	}
	done.Interactions = now
	return done
}
