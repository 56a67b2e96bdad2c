// Package engine holds the ways of advancing a population; [Kinds] lists them. None knows any protocol.
//
// Work is counted in nominal nanoseconds, from constants and never from a
// clock, so that a seed gives the same run under any load. BenchmarkQuotes
// says how the constants were found, and measures them again.
package engine

import (
	"math"

	"github.com/census/census/countsim/internal/what/table"
)

// Job is one stretch of a run.
//
// A reaction network has no interactions to count time by. For it, every number of
// interactions in a Job or a Done stands for a time multiplied by PerTime, and need not be whole.
type Job struct {
	// Interactions is the most to make: a whole number, at least 1.
	Interactions float64
	// PerTime is the interactions in one unit of time.
	PerTime float64
	// Work is about how much to do before returning.
	Work float64
	// Elapsed is the number of interactions so far.
	Elapsed float64
	// Distance returns how many agents must change mark before a condition can
	// hold, given an up-to-date tally. At 0 the engine returns.
	Distance func() int64
	// Shape is the population's when last surveyed, and Quote the engine's own then.
	Shape Shape
	Quote
	// Camera may be nil.
	Camera Camera
	// List, if not nil, is told of each event, after so many of the job's interactions. Only
	// Gillespie calls it. An error is the job's Limit.
	List func(made float64, event string) error
}

// Camera records the history. What it wants must not change what an engine draws
// or when it returns, or else watching would change the run.
type Camera interface {
	// Due returns after how many of the job's interactions it wants to see the counts next.
	Due() float64
	// Shoot records the counts as those after so many of the job's interactions.
	Shoot(made float64)
}

func (j *Job) due() float64 {
	if j.Camera == nil {
		return math.Inf(1)
	}
	return j.Camera.Due()
}

// show lets the camera see the table's counts, which hold from so many of the job's interactions
// through so many. An engine calls it whenever its counts are whole, so as often as it can.
func (j *Job) show(from, through float64) {
	for due := j.due(); due <= through; due = j.due() {
		j.Camera.Shoot(max(from, due))
	}
}

// over reports whether an engine should return. It must have done something first.
func (j *Job) over(done Done, t *table.Table) bool {
	return done.Interactions >= j.Interactions || done.Interactions > 0 && (done.Work >= j.Work || t.Crowded())
}

// Done is what an engine did of a Job.
type Done struct {
	Interactions float64
	Work         float64
	// Unseen is how many interactions before the last a condition may have first held.
	Unseen float64
	// Fired is the number of a reaction network's events.
	Fired float64
	// Outgrown says that the engine must be priced again before it goes on.
	Outgrown bool
	// Limit, if not nil, says which limit the run has passed. It must end, but its counts are sound.
	Limit error
}

// Engine advances a population that is not silent.
type Engine interface {
	// Advance returns early when a condition holds or the population is silent.
	// It leaves the table's counts and tally up to date.
	Advance(Job) Done
	// Prune lets the table forget the states that the engine no longer needs.
	Prune()
}

// watch consults the conditions only when enough agents have changed mark for one to hold.
type watch struct {
	measure  func() int64
	distance int64
}

// holdsAfter reports whether a condition holds, now that so many more agents have changed mark.
func (w *watch) holdsAfter(changed int64) bool {
	if w.distance -= changed; w.distance <= 0 {
		w.distance = w.measure()
	}
	return w.distance == 0
}
