package engine

import (
	"math"

	"github.com/census/census/countsim/internal/what/reaction"
	"github.com/census/census/countsim/internal/what/table"
)

// The reaction leap is the approximate engine for huge counts. A leaper makes
// the leaps, and the two engines here give it a reaction network or a rule on pairs.

func newReactionLeap(s *Situation) Engine {
	leaper := leaper{random: s.Random, control: s.Control}
	if network := reaction.Of(s.Population); network != nil {
		return &networkLeap{leaper: leaper, mixture: mixture{Network: network}}
	}
	leaper.discrete = true
	return &pairLeap{leaper: leaper, pairs: pairReactions{table: s.Table}}
}

func quoteReactionLeap(s *Situation) (Quote, bool) {
	if reaction.Of(s.Population) != nil {
		return quoteNetworkLeap(s)
	}
	// Where most interactions change a count, rates cannot stay put for long.
	const busy = 0.6
	if !s.Alone && (s.Shape.States > MaxNetwork || s.Shape.Activity >= busy) {
		return Quote{}, false
	}
	setUp := float64(30 * float64(s.Shape.States) * float64(s.Shape.States))
	e, running := s.Current.(*pairLeap)
	if !running {
		e = newReactionLeap(s).(*pairLeap)
		s.Shape.Work += setUp
	}
	e.prepare(s.Elapsed)
	s.Shape.Work += e.work()
	// Below a parallel time of 1 the matching leap is the more accurate.
	return Quote{Cost: e.work() / e.usualLength(), SetUp: setUp}, s.Alone || e.usualLength() >= float64(s.Table.N)/2
}

func quoteNetworkLeap(s *Situation) (Quote, bool) {
	e, running := s.Current.(*networkLeap)
	if !running {
		e = newReactionLeap(s).(*networkLeap)
	}
	e.load()
	e.prepare(s.Elapsed / s.PerTime)
	s.Shape.Work += e.work()
	return Quote{Cost: min(e.work()/e.usualLength()/s.PerTime, math.MaxFloat64), SetUp: e.work()}, true
}

// pairLeap is the reaction leap for a rule on pairs. Its time is the number of interactions.
type pairLeap struct {
	leaper
	pairs pairReactions
}

func (e *pairLeap) prepare(elapsed float64) {
	e.pairs.update()
	e.reactions, e.start = e.pairs.reactions, e.start[:0]
	for _, count := range e.pairs.table.Count {
		e.start = append(e.start, float64(count))
	}
	e.slack = e.start // any state may be one that a condition or a later rule depends on
	e.plan(elapsed)
}

// Prune implements Engine.
func (e *pairLeap) Prune() {
	e.pairs.table.Prune(nil)
	e.pairs.forget()
}

// Advance implements Engine.
func (e *pairLeap) Advance(job Job) (done Done) {
	t := e.pairs.table
	for !job.over(done, t) {
		e.prepare(job.Elapsed + done.Interactions)
		made := e.leap(job.Interactions - done.Interactions)
		store(t, e.end)
		done.Interactions += made.time
		done.Work += e.work()
		if done.Unseen = 0; made.bulk > 0 {
			done.Unseen = made.time - 1
		}
		job.show(done.Interactions, done.Interactions)
		if job.Distance() == 0 || t.DistanceToSilence() == 0 {
			break
		}
	}
	return done
}

func store(t *table.Table, counts []float64) {
	for state, count := range counts {
		if int64(count) != t.Count[state] {
			t.Set(int32(state), int64(count))
		}
	}
}

// networkLeap is the reaction leap for a reaction network.
type networkLeap struct {
	leaper
	mixture
}

func (e *networkLeap) prepare(elapsed float64) {
	e.reactions, e.start, e.slack = e.Reactions, e.counts, e.slack[:0]
	for species, count := range e.counts {
		e.slack = append(e.slack, min(distance(count, e.free[species]), reaction.MaxMolecules))
	}
	// The count of mere waste changes no rate.
	for i := range e.reactions {
		for _, t := range e.reactions[i].Takes {
			e.slack[t.Species] = min(e.slack[t.Species], max(0, e.counts[t.Species]-float64(t.Times-1)))
		}
	}
	e.plan(elapsed)
}

// Prune implements Engine. A network keeps all its species.
func (e *networkLeap) Prune() {}

// Advance implements Engine.
func (e *networkLeap) Advance(job Job) (done Done) {
	e.load()
	for done.Interactions < job.Interactions && (done.Work == 0 || done.Work < job.Work) {
		if e.prepare((job.Elapsed + done.Interactions) / job.PerTime); !computable(e.total) {
			done.Limit = errTooFast
			break
		}
		left := (job.Interactions - done.Interactions) / job.PerTime
		made := e.leap(left)
		copy(e.counts, e.end)
		if done.Interactions += float64(made.time * job.PerTime); made.time == left {
			done.Interactions = job.Interactions
		}
		done.Fired += made.bulk + made.single
		done.Work += e.work()
		// Near a stop the reactions that matter fire singly, so it is reached by the leap's last event.
		if done.Unseen = 0; made.single == 0 {
			done.Unseen = float64(made.time * job.PerTime)
		}
		if e.anyStrayed() || e.silent() {
			break
		}
		e.show(&job, done.Interactions, done.Interactions)
	}
	e.finish(&done)
	return done
}
