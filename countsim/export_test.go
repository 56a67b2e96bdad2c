package countsim

import (
	"testing"

	"github.com/census/census/countsim/internal/how/engine"
)

// Tests can ask for one engine by its name.
func init() {
	for _, kind := range engine.Kinds {
		engineSets[Engine(kind.Name)] = engine.Named(kind.Name)
	}
}

// ForgetProbes drops what, like the history, the JSON form leaves out.
func (r *Result) ForgetProbes() { r.probes, r.protocol = nil, Protocol{} }

// Probes returns the snapshots that tell whether the history is fine enough.
func (r *Result) Probes() []Snapshot { return r.probes }

// RestartEvery sets the work between restart points, until the test ends.
func RestartEvery(t testing.TB, work float64) {
	before := restartWork
	restartWork = work
	t.Cleanup(func() { restartWork = before })
}

// ReportAtEveryPause lifts the limit on progress reports, until the test ends.
func ReportAtEveryPause(t testing.TB) {
	before := reportGap
	reportGap = 0
	t.Cleanup(func() { reportGap = before })
}

// Work returns the nominal nanoseconds that the run has taken.
func (s *Simulation) Work() float64 { return s.run.Work() }
