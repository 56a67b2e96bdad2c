package engine

import (
	"math"

	"github.com/census/census/countsim/internal/how/sample"
	"github.com/census/census/countsim/internal/vec"
	"github.com/census/census/countsim/internal/what/table"
	"github.com/census/census/countsim/internal/who/match"
)

// Batches is the exact engine for large populations, after the multi-batched
// simulator of Berenbrink et al. (ESA 2020).
//
// Interactions between agents that no other interaction of the batch involves
// commute, so they are only counted, and applied at the end as one matching. Just
// the collisions, which involve an agent that has already met, are made one by one.
type Batches struct {
	table      *table.Table
	random     *sample.Source
	dealer     *sample.Dealer
	matcher    match.Matcher
	collisions sample.Collisions

	states  []int32
	pool    []int64 // agents whose state has not been drawn, the delayed pairs among them
	urn     sample.Urn
	delayed int64   // pairs that have met, but whose states have not been drawn
	updated []int32 // the states of the agents that have met and been drawn
	hand    []int64

	drawn          []int32 // taken from the pool ahead of need, as indices of states
	undrawn, ahead int64   // agents left in the pool, and how many to take next
}

// batchGrain is the share of the elapsed interactions that a batch may take even
// though a stop could fall inside it. Else a run that stays one agent from a stop could not batch at all.
const batchGrain = 1e-4

func newBatches(s *Situation) Engine { return NewBatches(s.Table, s.Random) }

func quoteBatches(s *Situation) (Quote, bool) {
	q := Quote{SetUp: 300 * float64(s.Shape.States)}
	q.Step, q.Usual = bestBatch(s.Table, s.Shape, math.Inf(1))
	q.PricedStep, q.Cost = bestBatch(s.Table, s.Shape, longestBatch(s.Table, s.Shape, s.Distance, s.Elapsed))
	if s.Restless {
		q.Step = 1 + s.Random.Below(2*s.Table.N)
	}
	return q, true
}

// NewBatches returns the engine.
func NewBatches(t *table.Table, random *sample.Source) *Batches {
	dealer := sample.NewDealer(random, false)
	return &Batches{table: t, random: random, dealer: dealer, matcher: match.New(t, dealer), collisions: sample.NewCollisions(t.N)}
}

// bestBatch returns the cheapest length of a batch up to longest, and the work of one of its interactions.
func bestBatch(t *table.Table, shape Shape, longest float64) (length int64, cost float64) {
	n, states := float64(t.N), float64(shape.States)
	collision := 55 + 5*math.Log2(states) + 2*uncachedCost(t)
	if shape.Views > 400 {
		collision += 100 // the cells no longer fit the processor's cache
	}
	// A twentieth of parallel time is too short to hide a condition that agents pass through.
	longest = max(1, min(longest, n/40))
	cost = math.Inf(1)
	for pairs := min(longest, math.Sqrt(n)); ; pairs = min(longest, pairs*1.25) {
		work := dealCost(states, n, 2*pairs, false) + 3*states + matchingCost(t, shape, pairs, false) + collision*2*pairs*pairs/n
		if work/pairs < cost {
			length, cost = int64(pairs), work/pairs
		}
		if pairs == longest || collision*2*pairs/n > cost {
			return length, cost
		}
	}
}

// longestBatch returns the most interactions that a batch may take now.
func longestBatch(t *table.Table, shape Shape, distance int64, elapsed float64) float64 {
	// An agent that changes state changes the activity by at most 2/n.
	alive := max(t.DistanceToSilence(), int64(shape.Activity*float64(t.N)/4))
	return max(shortOf(min(distance, alive)), math.Floor(elapsed*batchGrain))
}

// shortOf returns the least interactions in which so many agents can change.
func shortOf(agents int64) float64 { return float64((agents + 1) / 2) }

// Prune implements Engine.
func (e *Batches) Prune() { e.matcher.Prune() }

// Advance implements Engine.
func (e *Batches) Advance(job Job) (done Done) {
	t := e.table
	var length, distance, alive float64 // of the last batch, as it began
	for {
		e.states = e.matcher.States()
		clear(t.Tally)
		e.pool = e.matcher.Gather(e.pool)
		job.show(done.Interactions, done.Interactions)
		agents := job.Distance()
		switch {
		case agents == 0:
			done.Unseen = max(0, length-distance)
			return done
		case t.DistanceToSilence() == 0:
			done.Unseen = max(0, length-alive)
			return done
		case job.over(done, t):
			return done
		}
		distance, alive = shortOf(agents), shortOf(t.DistanceToSilence())
		length = min(float64(job.Step), job.Interactions-done.Interactions, longestBatch(t, job.Shape, agents, job.Elapsed+done.Interactions))
		e.batch(int64(length))
		done.Interactions += length
		done.Work += job.Cost * max(length, float64(job.PricedStep)/2)
	}
}

func (e *Batches) batch(length int64) {
	t := e.table
	e.urn.Fill(e.pool)
	e.delayed, e.updated = 0, e.updated[:0]
	e.collisions.Restart()
	e.undrawn = t.N
	e.ahead = 2 + int64(6*float64(length)*float64(length)/float64(t.N)) // three agents a collision
	for left := length; left > 0; left-- {
		gap := e.collisions.Gap(e.random, 2*e.delayed+int64(len(e.updated)), left)
		e.delayed += gap
		if left -= gap; left > 0 {
			e.collide()
		}
	}
	for _, i := range e.drawn {
		e.pool[i]++
		t.Count[e.states[i]]++
	}
	e.drawn = nil
	e.hand = vec.Scratch(e.hand, len(e.pool))
	e.dealer.Deal(e.pool, t.N-int64(len(e.updated)), 2*e.delayed, e.hand)
	e.matcher.Apply(e.hand, match.InCount)
	for _, state := range e.updated {
		if t.Count[state]++; t.Count[state] == 1 {
			e.matcher.Wake(state)
		}
	}
}

// collide makes an interaction, given that at least one of its agents has already met.
func (e *Batches) collide() {
	touched := 2*e.delayed + int64(len(e.updated))
	untouched := e.table.N - touched
	// Of the ordered pairs with a given touched agent, untouched have it first,
	// as many have it second, and touched−1 are with another touched agent.
	kind := e.random.Below(2*untouched + touched - 1)
	a := e.takeTouched()
	var b int32
	if kind >= 2*untouched {
		b = e.takeTouched()
	} else {
		b = e.takeFromPool()
		swap := (a ^ b) & -int32(kind&1)
		a, b = a^swap, b^swap
	}
	a, b = e.table.Interact(a, b, e.random)
	e.updated = append(e.updated, a, b)
}

func (e *Batches) takeFromPool() int32 {
	if len(e.drawn) == 0 {
		e.drawAhead()
	}
	i := e.drawn[0]
	e.drawn = e.drawn[1:]
	return e.states[i]
}

// drawAhead takes many agents at once, which is faster. The batch puts back those that it does not need.
func (e *Batches) drawAhead() {
	size := min(e.ahead, e.undrawn, 4096)
	e.drawn = e.urn.Take(e.random, int(size))
	e.undrawn, e.ahead = e.undrawn-size, max(8, e.ahead-size, size/10)
	count := e.table.Count
	for _, i := range e.drawn {
		count[e.states[i]]--
	}
}

// takeTouched removes a uniformly chosen agent of those that have met, and returns its state.
func (e *Batches) takeTouched() int32 {
	last := int64(len(e.updated)) - 1
	at := e.random.Below(2*e.delayed + last + 1)
	if at <= last {
		state := e.updated[at]
		e.updated[at] = e.updated[last]
		e.updated = e.updated[:last]
		return state
	}
	e.delayed--
	a, b := e.table.Interact(e.takeFromPool(), e.takeFromPool(), e.random)
	swap := (a ^ b) & -int32(at&1)
	e.updated = append(e.updated, b^swap)
	return a ^ swap
}
