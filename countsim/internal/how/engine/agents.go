package engine

import (
	"slices"

	"github.com/census/census/countsim/internal/how/sample"
	"github.com/census/census/countsim/internal/vec"
	"github.com/census/census/countsim/internal/what/table"
)

// Limits of the agent array, which keeps each agent's state in 16 bits.
const (
	MaxAgents      = 1 << 25
	MaxAgentStates = 1<<16 - 4*table.MaxOutcomes - 2 // one more meeting, asked in both orders, cannot overflow
)

const (
	blockLength = 1024
	lookAhead   = 64 // how many pairs ahead the assembly prefetches
)

// Agents is the exact engine that keeps the state of every agent.
//
// It moves a block of agents first and brings the counts up to date after. Many
// processors, virtual ones above all, hold a load back until all earlier stores know
// their addresses: in one loop, each cache miss would wait for the one before.
type Agents struct {
	table     *table.Table
	random    *sample.Source
	lanes     *sample.Lanes
	agents    []uint16
	shortcuts shortcuts
	pairs     []sample.Pair
	used      int // of pairs
	moves     []move
}

// move is an interaction that took an initiator from a to x and a responder from b to y.
type move struct{ a, b, x, y uint16 }

// NewAgents lays out a population that fits the limits.
func NewAgents(t *table.Table, random *sample.Source) *Agents {
	e := &Agents{table: t, random: random, lanes: sample.NewLanes(random), agents: make([]uint16, t.N)}
	rest := e.agents
	for state, count := range t.Count {
		for i := range rest[:count] {
			rest[i] = uint16(state)
		}
		rest = rest[count:]
	}
	return e
}

// AgentsCost returns the work of one interaction. It rises as the arrays leave the processor's caches.
func AgentsCost(t *table.Table, shape Shape) float64 {
	cost := 5 + 25*shape.Marking
	if t.N > 1<<19 {
		cost += 3
	}
	if t.N > 1<<21 {
		cost += 5
	}
	if t.Plain && shape.States > 400 {
		cost += 5
	}
	if !t.Plain && shape.Views*shape.States > 1<<18 {
		cost += 25 // most steps are not among the shortcuts yet
	}
	return cost + uncachedCost(t)
}

// Prune implements Engine.
func (e *Agents) Prune() {
	e.table.Prune(nil)
	e.shortcuts = shortcuts{}
}

// Advance implements Engine. It returns early if the states outgrow MaxAgentStates.
func (e *Agents) Advance(job Job) (done Done) {
	t := e.table
	watch := watch{job.Distance, job.Distance()}
	// After a long job, counting all the agents is cheaper than following every move.
	recount := min(job.Interactions, job.Work/job.Cost) > float64(t.N)/2
	lastChange, holds := 0.0, false
	for !holds && !job.over(done, t) && len(t.Count) <= MaxAgentStates {
		var moves []move
		moves, holds = e.block(int(min(job.Interactions-done.Interactions, blockLength)), &watch)
		if !recount {
			applyMoves(t.Count, moves)
		}
		changed := throughLastChange(moves)
		if changed > 0 {
			lastChange = done.Interactions + float64(changed)
		}
		done.Interactions += float64(len(moves))
		done.Work += job.Cost * float64(len(moves))
		if done.Interactions-lastChange > float64(4*t.N+blockLength) {
			break // perhaps silent
		}
	}
	if recount {
		countAgents(t.Count, e.agents)
	}
	if !holds && t.DistanceToSilence() == 0 {
		done.Interactions = lastChange
	}
	return done
}

// block makes up to length interactions, and stops if a condition holds.
func (e *Agents) block(length int, watch *watch) (moves []move, holds bool) {
	t := e.table
	pairs := e.nextPairs(length)
	e.moves = vec.Scratch(e.moves, length)
	moves = e.moves
	meet := meetViewed
	if t.Plain {
		meet = meetPlain
	}
	e.shortcuts.fit(t)
	for i := 0; i < length; i++ {
		if i = length - meet(&e.shortcuts, e.agents, pairs[i:], moves[i:]); i == length {
			break
		}
		first, second := &e.agents[pairs[i].First], &e.agents[pairs[i].Second]
		a, b, numbered := *first, *second, len(t.Count)
		x, y := t.Interact(int32(a), int32(b), e.random)
		*first, *second, moves[i] = uint16(x), uint16(y), move{a, b, uint16(x), uint16(y)}
		if len(t.Count) > numbered {
			e.shortcuts.fit(t)
		}
		changed := t.Retally(int32(a), x) + t.Retally(int32(b), y)
		if changed == 0 {
			e.shortcuts.learn(t, moves[i])
		}
		if holds = watch.holdsAfter(changed); holds || len(t.Count) > MaxAgentStates {
			return moves[:i+1], holds
		}
	}
	return moves, false
}

// nextPairs returns so many pairs. The next block's first follow them, so that the loop can prefetch their agents.
func (e *Agents) nextPairs(length int) []sample.Pair {
	drawn := copy(e.pairs, e.pairs[e.used:])
	e.pairs, e.used = slices.Grow(e.pairs[:drawn], length+lookAhead+sample.PairsSlack)[:length+lookAhead], length
	e.lanes.Pairs(uint32(e.table.N), e.pairs[drawn:])
	return e.pairs[:length]
}

// throughLastChange returns the number of moves up to the last that changed a count.
func throughLastChange(moves []move) int {
	for i := len(moves) - 1; i >= 0; i-- {
		if m := moves[i]; min(m.a^m.x|(m.b^m.y), m.a^m.y|(m.b^m.x)) != 0 {
			return i + 1
		}
	}
	return 0
}

func applyMoves(counts []int64, moves []move) {
	for _, m := range moves {
		counts[m.a]--
		counts[m.b]--
		counts[m.x]++
		counts[m.y]++
	}
}

func countAgents(counts []int64, agents []uint16) {
	clear(counts)
	for ; len(agents) >= 4; agents = agents[4:] {
		a, b, c, d := agents[0], agents[1], agents[2], agents[3]
		counts[a]++
		counts[b]++
		counts[c]++
		counts[d]++
	}
	for _, state := range agents {
		counts[state]++
	}
}
