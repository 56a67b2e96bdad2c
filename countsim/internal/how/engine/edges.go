package engine

import (
	"math/bits"

	"github.com/census/census/countsim/internal/how/sample"
	"github.com/census/census/countsim/internal/spec"
	"github.com/census/census/countsim/internal/who/graph"
)

const (
	arcBlock = 256
	// cachedNodes is about the most nodes whose states and edges stay in the processor's nearer caches.
	cachedNodes = 1 << 16
)

// everyEdge is the exact engine that makes each interaction on a graph.
//
// It draws a block of arcs (edges with a direction), moves their agents, and then brings the
// counts up to date. Each pass has loads that do not wait for one another, so their misses overlap.
type everyEdge struct {
	edgeMeetings
	random  *sample.Source
	arcs    [arcBlock]graph.Edge
	used    int // of arcs
	changes [arcBlock + 1]edgeChange
	touched int32
}

// edgeChange is a meeting that took an initiator from a to x and a responder from b to y.
type edgeChange struct{ a, b, x, y int32 }

// graphStepCost is the work of one interaction on a graph, which rises as the graph leaves the caches.
func graphStepCost(p *spec.Placement) float64 {
	cost := 6.0
	for size := cachedNodes; size < p.Graph.N; size *= 16 {
		cost *= 2
	}
	if p.ByAgent {
		cost *= 2
	}
	return cost
}

func quoteEveryEdge(s *Situation) (Quote, bool) {
	return Quote{Cost: graphStepCost(s.Placement())}, true
}

func newEveryEdge(s *Situation) Engine {
	return &everyEdge{edgeMeetings: newEdgeMeetings(s), random: s.Random, used: arcBlock}
}

// Advance implements Engine.
func (e *everyEdge) Advance(job Job) (done Done) {
	watch := watch{job.Distance, job.Distance()}
	lastChange := 0.0
	for done.Interactions < job.Interactions {
		// The camera may cut a block anywhere, so nothing else is decided within one.
		if e.used == arcBlock {
			if job.over(done, e.Table) {
				break
			}
			e.drawArcs()
			done.Work += float64(job.Cost * arcBlock)
		}
		length := min(float64(arcBlock-e.used), job.Interactions-done.Interactions, max(1, job.due()-done.Interactions))
		made, changed, marks := e.meet(e.arcs[e.used:][:int(length)], watch.distance)
		if changed > 0 {
			lastChange = done.Interactions + float64(changed)
		}
		e.used += made
		done.Interactions += float64(made)
		job.show(done.Interactions, done.Interactions)
		if watch.holdsAfter(marks) {
			return done
		}
	}
	passed, found := e.SeekActive()
	if done.Work += float64(2 * passed); !found {
		done.Interactions = lastChange
	}
	return done
}

// drawArcs fills the block. An agent without neighbours gets a loop, which meet passes over.
func (e *everyEdge) drawArcs() {
	g, arcs, random := e.Graph, &e.arcs, *e.random // a copy stays in registers
	if e.used = 0; e.ByAgent {
		in := g.Incidence()
		for i := range arcs {
			arcs[i] = graph.Edge(random.Below(int64(g.N)))
		}
		var edges [arcBlock][]uint32
		for i, node := range arcs {
			edges[i] = in.At(uint32(node))
		}
		for i, own := range edges {
			if len(own) > 0 {
				edges[i] = own[random.Below(int64(len(own))):]
			}
		}
		for i, own := range edges {
			u, v := uint32(arcs[i]), uint32(arcs[i])
			if len(own) > 0 {
				v = g.Edges[own[0]].Other(u)
			}
			arcs[i] = graph.Join(u, v)
		}
	} else {
		count := 2 * uint64(len(g.Edges))
		for i, reject := 0, -count%count; i < arcBlock; {
			arc, rest := bits.Mul64(random.Uint64(), count) // Lemire's method
			if arcs[i] = graph.Edge(arc); rest >= reject {
				i++
			}
		}
		for i, arc := range arcs {
			// Rotating by 32 bits swaps the ends.
			arcs[i] = graph.Edge(bits.RotateLeft64(uint64(g.Edges[arc>>1]), int(arc<<5)))
		}
	}
	*e.random = random
	if g.N > cachedNodes {
		states, touched := e.States, int32(0)
		for _, arc := range arcs {
			u, v := arc.Ends()
			touched += states[u] + states[v]
		}
		e.touched = touched // keeps the loads, which are there to fill the cache
	}
}

// meet makes interactions until distance agents have changed mark. It returns their
// number, their number up to the last that changed a state, and the changes of mark.
func (e *everyEdge) meet(arcs []graph.Edge, distance int64) (made, changed int, marks int64) {
	states, known, changes, logged := e.States, e.known, &e.changes, 0
	var drawn edgeMeeting
	for made < len(arcs) && marks < distance {
		u, v := arcs[made].Ends()
		if made++; u == v {
			continue
		}
		a, b := states[u], states[v]
		m := &known[meetingSlot(a, b, len(known))]
		if m.a != a || m.b != b || m.random {
			drawn = e.draw(a, b, e.random)
			m = &drawn
		}
		// Whether an agent changes is as good as random, so nothing here branches on it.
		states[u], states[v] = m.x, m.y
		changes[logged] = edgeChange{a, b, m.x, m.y}
		logged += int(m.moves)
		changed = max(changed, made*int(m.moves))
		marks += int64(m.marks)
	}
	for _, c := range changes[:logged] {
		if c.a != c.x {
			e.Table.Move(c.a, c.x)
		}
		if c.b != c.y {
			e.Table.Move(c.b, c.y)
		}
	}
	return made, changed, marks
}
