// Package run drives the engines: it keeps time, watches the stop conditions
// and chooses which engine goes next.
package run

import (
	"context"
	"math"
	"math/big"

	"github.com/census/census/countsim/internal/how/engine"
	"github.com/census/census/countsim/internal/how/sample"
	"github.com/census/census/countsim/internal/spec"
	"github.com/census/census/countsim/internal/what/table"
)

// Defaults of Options.
const (
	DefaultTolerance   = 0.125
	DefaultCheckpoints = 512
)

// Options are the settings of a run. The zero value means the defaults.
type Options struct {
	Seed      uint64
	Engines   Engines
	Tolerance float64
	Until     string
	// Checkpoints fall at multiples of Interval, which doubles whenever their number would pass Checkpoints.
	Interval    float64
	Checkpoints int
	// OnCheckpoint is told of each checkpoint, and of the time until the next.
	OnCheckpoint func(interval float64)
	// OnPause is called between steps, and must change nothing.
	OnPause func()
	// Restless is for tests: it switches among the exact engines, and batch lengths, at random and at every step.
	Restless bool
}

// Reason says why Advance returned.
type Reason int

// The reasons.
const (
	Converged Reason = iota
	Silent
	TimeLimit
	Interrupted
)

// Run is a population in motion.
type Run struct {
	*spec.Population
	// Passed holds when each stop first held, by index, or NaN.
	Passed []float64
	// Reached is the name of the stop that ended the run.
	Reached string
	// Resolution is how much earlier than reported a stop or milestone may first have held.
	Resolution float64

	options     Options
	firstEnding int
	clock       clock
	interval    float64
	chooser     *chooser
	pilots      pilotStage
}

// New starts a run at time 0.
func New(p *spec.Population, o Options) (*Run, error) {
	firstEnding, err := p.FirstEnding(o.Until)
	if err != nil {
		return nil, err
	}
	if o.Engines == 0 {
		o.Engines = Auto
	}
	if o.Tolerance == 0 {
		o.Tolerance = DefaultTolerance
	}
	if o.Checkpoints == 0 {
		o.Checkpoints = DefaultCheckpoints
	}
	random := sample.NewSource(o.Seed)
	r := &Run{
		Population: p, Passed: make([]float64, len(p.Stops)),
		options: o, firstEnding: firstEnding, interval: o.Interval,
		clock:   clock{rate: p.Rate, random: random},
		chooser: newChooser(p.Table, random, o),
	}
	for i := range r.Passed {
		r.Passed[i] = math.NaN()
	}
	r.clock.resize(p.Table.N)
	if r.interval == 0 {
		// No shorter than a leap, which may not cross a checkpoint.
		r.interval = max(DefaultTolerance, o.Tolerance) * float64(p.Table.N) / 2 / r.clock.perTime
	}
	return r, nil
}

// Time returns the time now. Within OnPause it is an estimate in continuous time.
func (r *Run) Time() float64 { return r.clock.estimate() }

// Interactions returns the number of interactions so far.
func (r *Run) Interactions() *big.Int {
	made, _ := big.NewFloat(r.clock.made).Int(nil)
	return made.Add(made, &r.clock.total)
}

// Exact reports whether no leap has had a part in the run.
func (r *Run) Exact() bool { return !r.chooser.leapt && r.options.Engines&Exact != 0 }

// SetUntil changes the stop that ends the run.
func (r *Run) SetUntil(name string) error {
	firstEnding, err := r.FirstEnding(name)
	if err == nil {
		r.firstEnding = firstEnding
	}
	return err
}

// Changed must be called after the counts were changed from outside.
func (r *Run) Changed() {
	r.clock.resize(r.Table.N)
	r.chooser.reset()
	r.Reached, r.pilots = "", settled // pilots know only the start
}

// Advance runs until a stop holds, the population is silent, time reaches limit or ctx ends.
func (r *Run) Advance(ctx context.Context, limit float64) (reason Reason, err error) {
	err = r.Table.Guard(func() { reason = r.advance(ctx, limit) })
	return reason, err
}

func (r *Run) advance(ctx context.Context, limit float64) Reason {
	for {
		switch {
		case r.notePassed():
			return Converged
		case r.Table.DistanceToSilence() == 0:
			return Silent
		case r.clock.now >= limit:
			return TimeLimit
		case ctx.Err() != nil:
			return Interrupted
		}
		r.consultPilots(ctx, limit)
		checkpoint := r.nextCheckpoint()
		r.clock.open(min(checkpoint, limit))
		r.clock.close(r.fillSegment(ctx, limit))
		if r.clock.now >= checkpoint && r.options.OnCheckpoint != nil {
			r.options.OnCheckpoint(r.interval)
		}
	}
}

func (r *Run) nextCheckpoint() float64 {
	const rounding = 1 + 0x1p-40
	for r.clock.now*rounding >= r.interval*float64(r.options.Checkpoints-1) {
		r.interval *= 2
	}
	return (math.Floor(r.clock.now/r.interval*rounding) + 1) * r.interval
}

// fillSegment makes the interactions of the open segment, and reports whether it got to its end.
func (r *Run) fillSegment(ctx context.Context, limit float64) (complete bool) {
	c := &r.clock
	for c.left() > 0 {
		job := engine.Job{Interactions: c.left(), Elapsed: c.elapsed + c.made, Distance: r.distance}
		opaque := r.watchesOpaque()
		if opaque {
			job.Interactions = min(job.Interactions, max(1, math.Floor(job.Elapsed*opaqueGrain)))
		}
		done := r.chooser.advance(job, (limit-c.estimate())*c.perTime)
		c.made += done.Interactions
		if opaque && r.anyHolds(true) {
			done.Unseen = done.Interactions - 1
		} else if !r.anyHolds(false) && r.Table.DistanceToSilence() > 0 {
			if r.options.OnPause != nil {
				r.options.OnPause()
			}
			if ctx.Err() != nil {
				return false
			}
			continue
		}
		r.Resolution = max(r.Resolution, done.Unseen/c.perTime)
		return false
	}
	return true
}

// opaqueGrain is the share of the elapsed interactions after which a condition
// that can only be tested as a whole is tested again.
const opaqueGrain = 1e-3

// watched returns stop i's condition if the run must still look out for it.
func (r *Run) watched(i int) *table.Condition {
	if i >= r.firstEnding || math.IsNaN(r.Passed[i]) {
		return r.Stops[i].When
	}
	return nil
}

func (r *Run) distance() int64 {
	distance := int64(table.Never)
	for i := range r.Stops {
		if when := r.watched(i); when != nil && !when.Opaque {
			distance = min(distance, when.Distance())
		}
	}
	return distance
}

func (r *Run) watchesOpaque() bool {
	for i := range r.Stops {
		if when := r.watched(i); when != nil && when.Opaque {
			return true
		}
	}
	return false
}

func (r *Run) anyHolds(opaque bool) bool {
	for i := range r.Stops {
		if when := r.watched(i); when != nil && when.Opaque == opaque && when.Holds() {
			return true
		}
	}
	return false
}

// notePassed records the stops that hold now, and reports whether one ends the run.
func (r *Run) notePassed() (ended bool) {
	r.Reached = ""
	for i, stop := range r.Stops {
		if !r.watched(i).Holds() {
			continue
		}
		if math.IsNaN(r.Passed[i]) {
			r.Passed[i] = r.clock.now
		}
		if i >= r.firstEnding && !ended {
			r.Reached, ended = stop.Name, true
		}
	}
	return ended
}
