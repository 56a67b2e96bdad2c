package run

import (
	"github.com/census/census/countsim/internal/how/engine"
	"github.com/census/census/countsim/internal/spec"
	"github.com/census/census/countsim/internal/what/table"
)

const (
	// Views are sought for so many occupied states, if there are agentsPerState for each.
	fewestForViews, mostForViews = 24, 30_000
	agentsPerState               = 16
	// findingShare bounds a search against the work done and foreseen, and failedShare
	// bounds all those that come to nothing against the work done.
	findingShare = 0.2
	failedShare  = 0.04
)

var matching = engine.Where(func(k engine.Kind) bool { return k.Matches })

// seekViews lets the table of a plain rule find views or forget them, and reports whether it did either.
// foreseen is the work that the run is expected to need yet.
func (c *chooser) seekViews(foreseen float64) (changed bool) {
	s := &c.situation
	t, states := s.Table, s.Shape.States
	switch {
	case t.FoundViews():
		if changed = t.Wild || !t.ViewsStillPay(); changed {
			c.giveUpViews()
		}
		return changed
	case !t.Plain || t.Wild || s.Form() != spec.Pairs || c.allowed&matching == 0 || c.work < c.nextViews:
		return false
	case states < fewestForViews || states > mostForViews || t.N < agentsPerState*int64(states):
		return false
	case table.FindingWork(states) > findingShare*(c.work+foreseen):
		return false
	}
	before := t.Work
	changed = t.FindViews()
	c.finding = float64(t.Work-before) + s.Shape.Work
	if c.work += c.finding; !changed {
		c.giveUpViews()
	}
	return changed
}

func (c *chooser) giveUpViews() {
	c.situation.Table.ForgetViews()
	c.nextViews = c.work + c.finding/failedShare
}
