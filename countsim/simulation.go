package countsim

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"time"

	"github.com/census/census/countsim/internal/how/engine"
	"github.com/census/census/countsim/internal/run"
	"github.com/census/census/countsim/internal/spec"
	"github.com/census/census/countsim/internal/what/table"
)

// Run runs a protocol until it stops. If ctx ends first, it returns the result
// so far, marked Interrupted, and no error. A run that ends as [Exceeded] returns both.
func Run(ctx context.Context, p Protocol, settings Settings) (*Result, error) {
	s, err := New(p, settings)
	if err != nil {
		return nil, err
	}
	return s.Run(ctx)
}

// Simulation is a run that can be advanced, inspected, changed and continued.
type Simulation struct {
	protocol     Protocol
	params       map[string]float64
	settings     Settings
	run          *run.Run
	typed        typed
	history      history
	disturbances disturbances
	events       []Event
	n            int64 // at the start, or after the last SetCount

	stop       StopReason
	limit      float64
	running    bool
	lastReport time.Time
	failure    error // once set, the counts are not to be trusted
}

// New checks a protocol and its settings, and returns their simulation at time 0.
func New(p Protocol, settings Settings) (*Simulation, error) {
	if err := settings.check(); err != nil {
		return nil, err
	}
	if math.IsInf(settings.MaxTime, 1) {
		settings.MaxTime = 0
	}
	population, in, err := p.definition().bind(settings.N, settings.Seed)
	if err != nil {
		return nil, err
	}
	population.Table.MaxStates = cmp.Or(settings.MaxStates, table.DefaultMaxStates)
	s := &Simulation{protocol: p, params: in.Params, settings: settings, typed: population.Typed.(typed)}
	options := run.Options{Seed: settings.Seed, Engines: engineSets[settings.Engine], Tolerance: settings.Tolerance, Until: settings.Until}
	if !settings.NoHistory {
		options.Recorder = &s.history
	}
	if s.n = population.Table.N; settings.Events {
		if settings.Engine == Leap || population.Form()&(spec.Pairs|spec.Reactions) == 0 {
			return nil, s.named(errors.New("events cannot be listed for leaps, on a graph, or for a rule that looks at several agents"))
		}
		options.Engines, options.OnEvent = engine.Named("Gillespie"), s.list
	}
	if settings.Progress != nil {
		options.OnPause = s.report
	}
	if s.run, err = run.New(population, options); err != nil {
		return nil, s.named(err)
	}
	if err := s.planDisturbances(); err != nil {
		return nil, err
	}
	s.history.begin(s.typed, population.Table, settings, s.run.Segment())
	return s, nil
}

// Run continues until a stop condition holds, the population is silent, time
// reaches MaxTime or ctx ends. After an error, Result still has the history up to it.
func (s *Simulation) Run(ctx context.Context) (*Result, error) {
	return s.advance(ctx, cmp.Or(s.settings.MaxTime, math.Inf(1)))
}

// Advance is Run for at most the given further time, in place of MaxTime.
func (s *Simulation) Advance(ctx context.Context, duration float64) (*Result, error) {
	if !(duration >= 0) {
		return nil, fmt.Errorf("cannot advance by %v: the time must not be negative", duration)
	}
	return s.advance(ctx, s.run.Time()+duration)
}

// SetUntil replaces [Settings.Until], so that a run that has stopped can go on.
func (s *Simulation) SetUntil(name string) error {
	if err := s.ready(); err != nil {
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
	if err := s.ready(); err != nil {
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

func (s *Simulation) ready() error {
	if s.running {
		return errors.New("the simulation is running: it cannot be changed from a progress report")
	}
	return s.failure
}

func (s *Simulation) named(err error) error {
	return fmt.Errorf("%s: %w", s.protocol.definition().info.Name, err)
}

// guard runs f, which calls the user's functions, and remembers a failure.
func (s *Simulation) guard(f func()) error {
	if err := s.run.Table.Guard(f); err != nil {
		s.failure = s.named(err)
	}
	return s.failure
}

var stopReasons = map[run.Reason]StopReason{
	run.Converged: Converged, run.Silent: Silent, run.TimeLimit: TimeLimit, run.Interrupted: Interrupted, run.Exceeded: Exceeded,
}

func (s *Simulation) advance(ctx context.Context, limit float64) (*Result, error) {
	if err := s.ready(); err != nil {
		return nil, err
	}
	s.running, s.stop, s.limit, s.lastReport = true, "", limit, time.Now()
	defer func() { s.running = false }()
	reason, err := s.advanceDisturbed(ctx, limit)
	if err != nil {
		s.failure = s.named(err)
		return nil, s.failure
	}
	s.stop = stopReasons[reason]
	s.history.forgetAfter(s.run.Time())
	result := s.Result()
	if s.failure != nil {
		return nil, s.failure
	}
	if s.run.Limit != nil {
		return result, s.named(fmt.Errorf("at time %.6g, %w", result.Time, s.run.Limit))
	}
	return result, nil
}

func (s *Simulation) list(time float64, reaction string) error {
	if s.events = append(s.events, Event{time, reaction}); len(s.events) >= 1_000_000 {
		return errors.New("1,000,000 events are listed, which is the limit: take fewer agents or a shorter time, or list no events")
	}
	return nil
}

func (s *Simulation) report() {
	if time.Since(s.lastReport) < 100*time.Millisecond {
		return
	}
	end := min(s.limit, cmp.Or(s.typed.typicalTime(), math.Inf(1)))
	if math.IsInf(end, 1) {
		end = 0
	}
	status := s.run.Status(!math.IsInf(s.limit, 1))
	s.settings.Progress(Progress{
		Time: s.run.Time(), End: end, simulation: s,
		Engine: status.Engine, States: status.States, Views: status.Views, Advice: status.Advice,
	})
	s.lastReport = time.Now()
}

func (s *Simulation) now() Snapshot { return Snapshot{s.run.Time(), s.typed.snapshot()} }

// Result returns where the run stands. Later steps do not change it.
func (s *Simulation) Result() *Result {
	r := &Result{
		Format: resultFormat, Release: Release(),
		Protocol: s.protocol.definition().info.Name, Params: maps.Clone(s.params), Start: s.protocol.Start(),
		N: s.run.Table.N, Seed: s.settings.Seed, Engine: cmp.Or(s.settings.Engine, Auto),
		Until: s.settings.Until, MaxTime: s.settings.MaxTime, Exact: s.run.Exact(),
		Engines: s.run.Engines(), States: s.run.Table.Reached(),
		Time: s.run.Time(), TimeUnit: ParallelTime, Interactions: s.run.Interactions(), Resolution: s.run.Resolution,
		Stop: s.stop, Passed: map[string]float64{}, DefaultLabel: s.typed.defaultLabel(), Warnings: slices.Clone(s.run.Warnings),
	}
	r.Events = slices.Clip(s.events)
	if s.run.Form() == spec.Reactions {
		r.N = s.n
	}
	if !r.Exact {
		r.Tolerance = cmp.Or(s.settings.Tolerance, run.DefaultTolerance)
	}
	if s.run.Rate > 0 {
		r.TimeUnit = ContinuousTime
	}
	if r.Stop == Converged {
		r.Reached = s.run.Reached
	}
	for i, at := range s.run.Passed {
		if !math.IsNaN(at) {
			r.Passed[s.run.Stops[i].Name] = at
		}
	}
	s.describeGraph(r)
	s.describeDisturbances(r)
	r.Final = s.history.last()
	if s.failure == nil && s.guard(func() { s.judge(r) }) == nil {
		r.Final = s.now()
	}
	if !s.settings.NoHistory {
		r.History, r.probes = s.history.upTo(r.Final), slices.Clone(s.history.probes)
		r.Warnings = append(r.Warnings, s.history.warnings()...)
	}
	return r
}

// mostOutputs keeps a result quick and small where there is no limit on states, or the user is waiting.
const mostOutputs = 20_000

func (s *Simulation) judge(r *Result) {
	most, pooled := math.MaxInt, false
	if s.run.Table.Loose() || !r.Stop.Finished() && r.Stop != TimeLimit {
		most = mostOutputs
	}
	if r.Outputs, pooled = s.typed.outputs(most); pooled {
		r.Warnings = append(r.Warnings, fmt.Sprintf("the agents have more than %d outputs, so the rest are pooled as %s: give the model an Output, or count them from the final snapshot", most, otherOutputs))
	}
	r.Output = spec.Summary(r.Outputs)
	r.FailedOver = s.run.FailedOver.Holds()
	if r.Stop.Finished() && s.run.Goal != nil {
		r.Verdict = Wrong
		if s.run.Goal.Holds() {
			r.Verdict = Right
		}
	}
}
