package run

import "github.com/census/census/countsim/internal/how/engine"

// Status says what a run is busy with.
type Status struct {
	Engine string
	// States and Views are those occupied at the last review. States is 0 if they were too many to count.
	States, Views int
	// Advice is the one change that would most shorten the run, or "".
	Advice string
}

// Status changes nothing. limited says that the run has a time limit.
func (r *Run) Status(limited bool) Status {
	c := r.chooser
	if c.situation.Current == nil {
		return Status{}
	}
	status := Status{Engine: engine.Kinds[c.chosen.row].Name, Advice: r.advice(limited)}
	if shape := c.situation.Shape; !c.uncounted {
		status.States, status.Views = shape.States, shape.Views
	}
	return status
}

func (r *Run) advice(limited bool) string {
	const many = 200
	c, t := r.chooser, r.Table
	shape, leaping := c.situation.Shape, Leaps.Has(c.chosen.row)
	switch {
	case r.watchesOpaque() && r.Time() < 1000 && shape.States > many:
		return "stop on All, Exactly or Agree instead of When"
	case t.Wild:
		return "give the dice at most 4096 outcomes, so that agents can be moved in bulk"
	case c.allowed&Leaps == 0 && matching.Has(c.chosen.row) && t.N >= 1e7:
		return "allow leaps, with the engine auto"
	case t.FoundViews() && c.asking.Total > (c.work-c.lastSwitch)/3:
		return "add a view with countsim.WithView, as finding views takes much of the time"
	case c.uncounted || shape.Views > many && 3*shape.Views > 2*shape.States:
		return "partners tell nearly all states apart: clear the fields that no later rule reads"
	case shape.Views > many && !t.FoundViews():
		return "leave more out of the view"
	case !limited && !r.canEnd():
		return "give it a time limit or a stop condition, as only silence ends it"
	case leaping && r.options.Tolerance < DefaultTolerance:
		return "raise the tolerance"
	case leaping:
		return "stop earlier, as fewer agents would save little"
	}
	return "take fewer agents, or stop earlier"
}

func (r *Run) canEnd() bool {
	for _, stop := range r.Stops[min(r.firstEnding, len(r.Stops)):] {
		if stop.When != nil {
			return true
		}
	}
	return false
}
