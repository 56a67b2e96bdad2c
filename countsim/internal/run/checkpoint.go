package run

import (
	"cmp"
	"context"

	"github.com/census/census/countsim/internal/how/engine"
	"github.com/census/census/countsim/internal/what/table"
)

// A long run drops its engine and rebuilds its table at restart points, whether it is stored or not.
// What is left then is small enough to store, and a run that goes on from the stored copy is the same run.
// The points follow from the work counted, never from a clock.
const (
	// restartWork is the least work between two of them.
	restartWork = 4e9
	// rebuildShare is the most of the work that may go into rebuilding.
	rebuildShare = 0.02
)

// Lasting returns pointers to all that a restart leaves of the run, beside its table. Only
// their plain data counts, in the sense of package packed: what they refer to in turn is made anew.
func (r *Run) Lasting() []any {
	c := r.chooser
	lasting := []any{&r.Passed, &r.Resolution, &r.Warnings, &r.clock, &r.segment, &r.pilots, &r.restarted, c, c.situation.Control, c.situation.Random}
	if r.Dynamics != nil {
		lasting = append(lasting, r.Dynamics)
	}
	return lasting
}

// restartPoint is the run's work, and its table's, at a restart.
type restartPoint struct {
	work   float64
	asking int64
}

// restartIfDue is called before each job.
func (r *Run) restartIfDue(ctx context.Context) {
	c, o := r.chooser, &r.options
	due, since := cmp.Or(o.RestartWork, restartWork), c.work-r.restarted.work
	// Once ctx has ended, pilots may have been cut short, and the run is not the seed's any more.
	if o.OnRestart == nil || since < due || o.RestartWork == 0 && since*rebuildShare < r.rebuildWork() || ctx.Err() != nil {
		return
	}
	r.restarted = restartPoint{c.work, r.Table.Work}
	c.reset()
	c.surveyor = engine.Surveyor{}
	c.situation.Tracks.ByIndex = nil // they go by the numbers of views, which change
	o.OnRestart()
}

// rebuildWork estimates what a restart would cost now.
func (r *Run) rebuildWork() float64 {
	const perState, perAgent, perAnswer = 200, 10, 25
	t, shape := r.Table, r.chooser.situation.Shape
	work := r.chooser.chosen.SetUp + float64(perState*len(t.Count))
	if t.Loose() || r.Placement() != nil {
		work += float64(perAgent * t.N)
	}
	if t.FoundViews() {
		work += table.FindingWork(shape.States)
	}
	// Filling the caches again takes no more than has been asked since they were last empty.
	answers := min(shape.Views*(shape.Views+shape.States), len(t.Cells)+len(t.Next))
	return work + float64(min(int64(perAnswer*answers), t.Work-r.restarted.asking))
}

// Work returns the nominal nanoseconds of the run so far.
func (r *Run) Work() float64 { return r.chooser.work }
