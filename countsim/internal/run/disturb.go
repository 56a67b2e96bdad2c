package run

import (
	"context"

	"github.com/census/census/countsim/internal/how/engine"
)

// Outlast is Advance for a run that is going to be disturbed at a given time: neither a stop nor silence ends it.
func (r *Run) Outlast(ctx context.Context, until float64) (Reason, error) {
	defer func(firstEnding int) { r.firstEnding = firstEnding }(r.firstEnding)
	r.firstEnding = len(r.Stops)
	reason, err := r.Advance(ctx, until)
	if err != nil || reason != Silent {
		return reason, err
	}
	// The interactions of a silent population change nothing, so they need only be counted.
	for c := &r.clock; c.now < until; r.camera.shootAfterSegment() {
		c.open(min(r.segmentEnd(), until))
		for r.camera.aim(); r.camera.Due() <= c.left(); {
			r.camera.Shoot(max(0, r.camera.Due()))
		}
		c.add(engine.Done{Interactions: c.left()})
		c.close(true)
	}
	return TimeLimit, nil
}
