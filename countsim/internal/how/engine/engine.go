// Package engine holds the five ways of advancing a population. None knows any protocol.
//
// Work is counted in nominal nanoseconds, from constants and never from a
// clock, so that a seed gives the same run under any load.
package engine

import "github.com/census/census/countsim/internal/what/table"

// Job is one stretch of a run.
type Job struct {
	// Interactions is the most to make: a whole number, at least 1.
	Interactions float64
	// Work is about how much to do before returning.
	Work float64
	// Elapsed is the number of interactions so far.
	Elapsed float64
	// Distance returns how many agents must change mark before a condition can
	// hold, given an up-to-date tally. At 0 the engine returns.
	Distance func() int64
	// Shape is the population's when last surveyed, and Cost the engine's work per interaction then.
	Shape Shape
	Cost  float64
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
