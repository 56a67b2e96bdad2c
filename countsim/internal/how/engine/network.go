package engine

import (
	"errors"
	"math"
	"slices"

	"github.com/census/census/countsim/internal/what/reaction"
)

// mixture is an engine's own copy of a reaction network's counts, for the length of one job.
// Nothing in it outlives the job, so a run can be taken up again from the counts alone.
type mixture struct {
	*reaction.Network
	counts []float64
	// free is, by species, how far a count can go before a stop condition must be looked at.
	free []reaction.Range
}

func (m *mixture) load() {
	m.counts = m.Counts(m.counts[:0])
	m.free = m.Free(m.free[:0], m.counts)
}

// show is Job.show for counts that are not in the table yet.
func (m *mixture) show(job *Job, from, through float64) {
	if job.due() <= through {
		m.Store(m.counts)
		job.show(from, through)
	}
}

// strayed reports whether a count has left its free range, or exploded.
func (m *mixture) strayed(species int32) bool {
	count, free := m.counts[species], m.free[species]
	return count < free.Low || count > free.High || count > reaction.MaxMolecules
}

func (m *mixture) anyStrayed() bool {
	for species := range m.free {
		if m.strayed(int32(species)) {
			return true
		}
	}
	return false
}

// silent reports whether no reaction has the molecules that it takes.
func (m *mixture) silent() bool {
	lacking := func(t reaction.Term) bool { return m.counts[t.Species] < float64(t.Times) }
	return !slices.ContainsFunc(m.Reactions, func(r reaction.Reaction) bool { return !slices.ContainsFunc(r.Takes, lacking) })
}

// finish ends a job.
func (m *mixture) finish(done *Done) {
	m.Store(m.counts)
	if done.Limit == nil {
		done.Limit = m.Exploded()
	}
}

var errTooFast = errors.New("the reactions have become too fast to compute, at over 10^290 events in a unit of time")

// computable reports whether a sum of rates leaves room to be worked with.
func computable(rate float64) bool { return rate < 1e290 }

// distance returns how far a count is from the nearer end of a range.
func distance(count float64, free reaction.Range) float64 {
	return min(count-free.Low, free.High-count)
}

func size(t reaction.Term) float64 { return math.Abs(float64(t.Times)) }
