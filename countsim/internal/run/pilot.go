package run

import (
	"context"

	"github.com/census/census/countsim/internal/sample"
)

const (
	// pilotFrom is the least population for which leaps can be much faster than exact engines.
	pilotFrom = 20_000
	// pilotStates is the most start states for which setting up twice goes unnoticed.
	pilotStates    = 2000
	pilotTolerance = 0.5
	// The pilots give up once their work passes pilotAllowance plus this share of one run's exact work.
	pilotShare     = 0.2
	pilotAllowance = 2e5
	// Times can vary greatly from run to run, so pilots are repeated while that is cheap,
	// unless they are this many times within patience.
	pilotSpread = 30
	mostPilots  = 16
	repeatShare = 0.05
	// trust is how many times its patience a run keeps exact for, if its pilots ended within it.
	// Leaping late gives neither an exact result nor a quick one.
	trust = 4
)

// pilot returns the run's patience: none if an exact run up to limit would be too long.
// It finds that out by rough runs of its own, which add up what exact engines would have cost.
//
// The rough runs have other seeds and are thrown away. Keeping one when it was long,
// and starting again when it was short, would bias the times.
func (r *Run) pilot(ctx context.Context, limit float64) float64 {
	if r.options.Engines != Auto || r.Table.N < pilotFrom || len(r.Table.Count) > pilotStates {
		return patience
	}
	seeds := sample.NewSource(^r.options.Seed)
	var spent, longest float64
	for i := range mostPilots {
		rough, ended := r.roughly(ctx, seeds.Uint64(), limit, func(c *chooser) bool {
			return c.exactWork > patience || spent+c.work > pilotAllowance+pilotShare*max(longest, c.exactWork)
		})
		spent, longest = spent+rough.work, max(longest, rough.exactWork)
		switch {
		case longest > patience:
			return 0
		case !ended && i == 0:
			return patience / 2 // nothing is known, so a long run should not wait long for its leaps
		case !ended || longest < patience/pilotSpread || spent > repeatShare*longest:
			return trust * patience
		}
	}
	return trust * patience
}

// roughly makes one rough run, until it ends or enough says so, and returns the account of its work.
func (r *Run) roughly(ctx context.Context, seed uint64, limit float64, enough func(*chooser) bool) (_ *chooser, ended bool) {
	population, err := r.Again()
	if err != nil {
		return new(chooser), false
	}
	population.Table.MaxStates = r.Table.MaxStates
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	var rough *Run
	rough, err = New(population, Options{
		Seed: seed, Engines: Leaps, Tolerance: pilotTolerance, Checkpoints: 64,
		OnPause: func() {
			if enough(rough.chooser) {
				stop()
			}
		},
	})
	if err != nil {
		return new(chooser), false
	}
	rough.firstEnding = r.firstEnding
	// An error in the user's rule is left for the real run to meet.
	reason, err := rough.Advance(ctx, limit)
	return rough.chooser, err == nil && reason != Interrupted
}
