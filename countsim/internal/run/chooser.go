package run

import (
	"math"

	"github.com/census/census/countsim/internal/how/engine"
	"github.com/census/census/countsim/internal/how/sample"
	"github.com/census/census/countsim/internal/what/table"
)

// Engines is a set of engines that a run may use.
type Engines uint8

// The engines, and the sets that users can name.
const (
	Agents Engines = 1 << iota
	Batches
	Gillespie
	MatchingLeap
	ReactionLeap

	Exact = Agents | Batches | Gillespie
	Leaps = MatchingLeap | ReactionLeap
	Auto  = Exact | Leaps
)

// All amounts of work are nominal nanoseconds: see package engine.
const (
	// patience is the exact work that a run may be expected to need before Auto considers leaps.
	patience = 2e9
	// shortestRun is the parallel time that any run is expected to go on for.
	shortestRun = 64
	// firstLeapGain is how much faster a leap must be for a run to give up being exact.
	firstLeapGain = 2
	// switchGain keeps two engines of about the same cost from taking turns.
	switchGain = 1.25
	// reviewShare bounds the share of the work that goes into choosing.
	reviewShare = 1.0 / 50
	// longestPause is the work between looks at the context.
	longestPause = 3e7
)

// chooser runs whichever engine is cheapest. A choice depends only on the run so
// far, so switching among exact engines keeps the run exact.
type chooser struct {
	table     *table.Table
	random    *sample.Source
	allowed   Engines
	tolerance float64
	restless  bool

	kind     Engines
	current  engine.Engine
	cost     float64 // of one interaction
	shape    engine.Shape
	surveyor engine.Surveyor

	work, nextReview, lastSwitch float64
	leapt                        bool
	// patience is the exact work, done and foreseen, past which this run considers leaps.
	patience float64
	// exactWork is what exact engines would have done of the run, at exactCost an interaction.
	exactWork, exactCost float64
}

func newChooser(t *table.Table, random *sample.Source, o Options) *chooser {
	return &chooser{table: t, random: random, allowed: o.Engines, tolerance: o.Tolerance, restless: o.Restless, patience: patience}
}

func (c *chooser) reset() { c.kind, c.current, c.nextReview = 0, nil, 0 }

// advance does some of a job. horizon is the number of interactions before the time limit.
func (c *chooser) advance(job engine.Job, horizon float64) engine.Done {
	if c.current != nil && c.table.Crowded() {
		c.current.Prune()
		c.nextReview = min(c.nextReview, c.work+c.shape.Work)
	}
	if c.work >= c.nextReview || c.kind == Agents && !c.fitsAgents() {
		c.review(job, horizon)
	}
	job.Work, job.Shape, job.Cost = min(c.nextReview-c.work, longestPause), c.shape, c.cost
	done := c.current.Advance(job)
	c.work += done.Work + 100
	c.exactWork += done.Interactions * c.exactCost
	c.leapt = c.leapt || c.kind&Leaps != 0
	return done
}

func (c *chooser) fitsAgents() bool {
	return c.table.N <= engine.MaxAgents && len(c.table.Count) <= engine.MaxAgentStates
}

// offer is what one engine would cost.
type offer struct {
	kind  Engines
	cost  float64 // per interaction
	setUp float64
	batch int64 // the length that the cost of Batches is for
}

func (c *chooser) review(job engine.Job, horizon float64) {
	t := c.table
	c.shape = c.surveyor.Survey(t, c.random)
	t.SeekBetterWitness()
	longest := engine.LongestBatch(t, c.shape, job.Distance(), job.Elapsed)
	batchLength, batchCost := engine.BestBatch(t, c.shape, math.Inf(1))

	offers := c.exactOffers(c.allowed, longest)
	// Batches are short only for a while near a stop, which is no reason to leap.
	c.exactCost = batchCost
	for _, o := range c.exactOffers(Agents|Gillespie, longest) {
		c.exactCost = min(c.exactCost, o.cost)
	}
	ahead := min(max(job.Elapsed, shortestRun*float64(t.N)/2), max(horizon, 1))
	switch {
	case c.leapt || c.allowed&Exact == 0:
		offers = append(offers, c.leapOffers(math.Inf(1))...)
	case c.work+c.exactCost*ahead > c.patience:
		offers = append(offers, c.leapOffers(c.exactCost/firstLeapGain)...)
	}
	best := c.cheapest(offers)
	c.nextReview = c.work + c.shape.Work/reviewShare
	if best.kind&Leaps != 0 {
		c.nextReview = min(c.nextReview, c.work+max(c.work/4, 4*c.shape.Work)) // a few leaps can change everything
	}
	if best.kind == Agents {
		c.nextReview += min(30*float64(t.N), 2*c.work) // it may count all its agents before each review
	}
	if c.restless {
		best, batchLength, c.nextReview = offers[c.random.Below(int64(len(offers)))], 1+c.random.Below(2*t.N), c.work+1
	}
	if best.kind != c.kind {
		c.kind, c.current, c.lastSwitch = best.kind, c.start(best.kind), c.work
	}
	c.cost = best.cost
	if batches, ok := c.current.(*engine.Batches); ok {
		batches.Length, batches.Priced = batchLength, best.batch
	}
}

func (c *chooser) exactOffers(allowed Engines, longestBatch float64) (offers []offer) {
	t, states := c.table, float64(c.shape.States)
	if allowed&Agents != 0 && c.fitsAgents() {
		offers = append(offers, offer{kind: Agents, cost: engine.AgentsCost(t, c.shape), setUp: float64(t.N)})
	}
	if allowed&Batches != 0 {
		length, cost := engine.BestBatch(t, c.shape, longestBatch)
		offers = append(offers, offer{kind: Batches, cost: cost, setUp: 300 * states, batch: length})
	}
	if allowed&Gillespie != 0 && (c.shape.States <= engine.MaxNetwork || allowed == Gillespie) {
		offers = append(offers, offer{kind: Gillespie, cost: engine.GillespieCost(c.shape), setUp: 25 * states * states})
	}
	return offers
}

// leapOffers returns the leaps that cost less than most.
func (c *chooser) leapOffers(most float64) (offers []offer) {
	t, states := c.table, float64(c.shape.States)
	if c.allowed&MatchingLeap != 0 {
		tau := c.tolerance
		if leap, ok := c.current.(*engine.MatchingLeap); ok {
			tau = leap.Tau()
		} else if c.exactWork > patience/4 {
			tau = min(1, 4*tau) // a run that has gone on so long is likely to allow long leaps
		}
		if cost := engine.MatchingLeapCost(t, c.shape, tau); cost <= most {
			offers = append(offers, offer{kind: MatchingLeap, cost: cost, setUp: 300 * states})
		}
	}
	// Where most interactions change a count, rates cannot stay put for long.
	const busy = 0.6
	if c.allowed == ReactionLeap || c.allowed&ReactionLeap != 0 && c.shape.States <= engine.MaxNetwork && c.shape.Activity < busy {
		leap, ok := c.current.(*engine.ReactionLeap)
		if !ok {
			leap = engine.NewReactionLeap(t, c.random, c.tolerance)
			c.shape.Work += 30 * states * states
		}
		interactions, work := leap.Estimate()
		c.shape.Work += work
		// Below a parallel time of 1 the matching leap is the more accurate.
		if long := interactions >= float64(t.N)/2; c.allowed == ReactionLeap || long && work/interactions <= most {
			offers = append(offers, offer{kind: ReactionLeap, cost: work / interactions, setUp: 30 * states * states})
		}
	}
	return offers
}

// cheapest favours the current engine, and any other only once as much work has
// been done since the last switch as setting it up would take.
func (c *chooser) cheapest(offers []offer) offer {
	if len(offers) == 0 {
		table.Fail("none of the chosen engines can run %d agents", c.table.N)
	}
	weight := func(o offer) float64 {
		switch {
		case o.kind == c.kind:
			return o.cost / switchGain
		case c.current != nil && o.setUp > c.work-c.lastSwitch:
			return o.cost * 1e30
		}
		return o.cost
	}
	best := offers[0]
	for _, o := range offers[1:] {
		if weight(o) < weight(best) {
			best = o
		}
	}
	return best
}

func (c *chooser) start(kind Engines) engine.Engine {
	switch kind {
	case Agents:
		return engine.NewAgents(c.table, c.random)
	case Batches:
		return engine.NewBatches(c.table, c.random)
	case Gillespie:
		return engine.NewGillespie(c.table, c.random)
	case MatchingLeap:
		return engine.NewMatchingLeap(c.table, c.random, c.tolerance)
	default:
		return engine.NewReactionLeap(c.table, c.random, c.tolerance)
	}
}
