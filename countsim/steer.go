package countsim

import (
	"context"
	"errors"
	"fmt"

	"github.com/census/census/countsim/internal/spec"
	"github.com/census/census/countsim/internal/what/table"
)

// Advance is Run for at most the given further time, in place of MaxTime.
func (s *Simulation) Advance(ctx context.Context, duration float64) (*Result, error) {
	if err := s.steerable(); err != nil {
		return nil, err
	}
	if !(duration >= 0) {
		return nil, fmt.Errorf("cannot advance by %v: the time must not be negative", duration)
	}
	return s.advance(ctx, s.run.Time()+duration)
}

// SetUntil replaces [Settings.Until], so that a run that has stopped can go on.
func (s *Simulation) SetUntil(name string) error {
	if err := s.steerable(); err != nil {
		return err
	}
	if err := s.run.SetUntil(name); err != nil {
		return s.named(err)
	}
	s.settings.Until, s.stop = name, ""
	return nil
}

// SetCount changes the number of agents in a state, and with it n: before the first step, or between steps.
func SetCount[S comparable](s *Simulation, state S, count int64) error {
	if err := s.steerable(); err != nil {
		return err
	}
	// Through any, because each notebook cell brings its own copy of an interface's method table.
	population, ok := any(s.typed).(*typedPopulation[S])
	if !ok {
		return wrongStateType[S](s.typed.snapshot())
	}
	if s.run.Placement() != nil {
		return errors.New("a graph keeps its nodes, so its counts cannot be set: use Protocol.Place or Protocol.Disturb")
	}
	t := s.run.Table
	var id int32
	if err := s.guard(func() { t.Settle(); id = population.states.ID(state) }); err != nil {
		return err
	}
	least := s.protocol.Info().MinN
	if s.run.Form() != spec.Reactions {
		least = max(least, 2)
	}
	if n := t.N - t.Count[id] + count; count < 0 || count > MaxN || n < least || n > MaxN {
		return fmt.Errorf("cannot give %s %d agents: a count must not be negative, and n must stay from %d to 10^12", table.Name(state), count, least)
	}
	s.changeCounts(func() { t.Set(id, count) })
	s.n = t.N
	return nil
}

// changeCounts makes a change from outside the run, with a snapshot on either side.
func (s *Simulation) changeCounts(change func()) {
	if !s.settings.NoHistory {
		s.history.forgetAfter(s.run.Time())
		s.history.pin(s.now())
	}
	change()
	s.run.Changed()
	s.stop = ""
	if !s.settings.NoHistory {
		s.history.pin(s.now())
	}
}

// steerable refuses what a stored run could not repeat.
func (s *Simulation) steerable() error {
	if s.store != nil {
		return errors.New("a run that is stored in a file follows its settings to the end: use MaxTime, Until or Protocol.Disturb, or no file")
	}
	return s.ready()
}
