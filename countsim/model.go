package countsim

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/census/census/countsim/internal/spec"
	"github.com/census/census/countsim/internal/what/table"
)

// Model describes a protocol whose agents have states of type S: any comparable
// value, usually a small struct. Only Rule and a start are required.
type Model[S comparable] struct {
	// Start returns the number of agents in each state at time 0, n in all.
	// It may be nil if every run gives its start with [Protocol.From].
	Start func(n int64) map[S]int64
	// Named holds the states that [Protocol.From] may name. If it is nil, they
	// are the states that Start returns, as %+v prints them. A random
	// start and a corruption draw from them too.
	Named map[string]S

	Rule Rule[S]

	// Output is what an agent answers; "" is no answer yet, reported as
	// "undecided". If it is nil, the output is the state as %+v prints it.
	Output func(S) string

	// Stop ends a run. With or without it, a run also ends when it is silent.
	Stop Condition[S]
	// StopName is Stop's name in [Settings.Until] and in results; by default "converged".
	StopName string
	// Milestones come before Stop, in order. Results say when each first held.
	Milestones []Milestone[S]

	// Goal says what a right answer looks like. It sets [Result.Verdict], and
	// package verify checks that runs stabilise on it.
	Goal Condition[S]
	// FailedOver holds when the answer came from a slow back-up. It sets [Result.FailedOver].
	FailedOver Condition[S]

	// Labels are named ways of grouping states, for [Snapshot.By] and for charts,
	// beside "output", "state" and the fields of S. States labelled "" are left out.
	Labels map[string]func(S) string
	// DefaultLabel is what a chart shows unless told otherwise; by default "output".
	DefaultLabel string

	// Rate, if positive, makes time continuous: each agent initiates
	// interactions as a Poisson process of this rate.
	Rate float64
	// TypicalTime, if positive, is about how long a run takes. Only progress reports use it.
	TypicalTime float64
	// Warnings are doubts about the model or its start. Every result repeats them.
	Warnings []string
}

// Everyone returns a [Model.Start] that puts all agents in one state.
func Everyone[S comparable](state S) func(n int64) map[S]int64 {
	return func(n int64) map[S]int64 { return map[S]int64{state: n} }
}

// Milestone is a condition that a run may pass on its way.
type Milestone[S comparable] struct {
	Name string
	When Condition[S]
}

// typedPopulation is a population together with the user's types.
type typedPopulation[S comparable] struct {
	model     *Model[S]
	states    *table.States[S]
	placement *spec.Placement // nil off a graph
}

// typed is what a Simulation needs of a typedPopulation.
type typed interface {
	namedStates
	snapshot() frame
	sample(most int) frame
	outputs(most int) (counts map[string]int64, pooled bool)
	copyTable() *table.Table
	defaultLabel() string
	typicalTime() float64
}

func (p *typedPopulation[S]) defaultLabel() string { return cmp.Or(p.model.DefaultLabel, "output") }
func (p *typedPopulation[S]) typicalTime() float64 { return p.model.TypicalTime }

// copyTable returns the counts and the rule, without the conditions.
func (p *typedPopulation[S]) copyTable() *table.Table {
	states := table.New(p.model.Rule.rule, p.model.Output)
	for state, count := range p.states.All() {
		id := states.ID(state)
		states.Table.Set(id, states.Table.Count[id]+count)
	}
	return states.Table
}

// otherOutputs is where the outputs past a limit are pooled.
const otherOutputs = "(others)"

// outputs counts the agents per output, for at most so many outputs. Call it under the table's Guard.
func (p *typedPopulation[S]) outputs(most int) (counts map[string]int64, pooled bool) {
	counts = map[string]int64{}
	named, last, run := map[S]string{}, "", int64(0)
	for state, count := range p.states.All() {
		output, known := named[state]
		switch {
		case known:
		case p.model.Output == nil && len(counts) >= most:
			output = otherOutputs
		default:
			// Naming a state is slow, and a loose population may hold it many times.
			if output = cmp.Or(p.states.OutputOf(state), spec.Undecided); p.model.Output == nil && p.states.Table.Loose() {
				named[state] = output
			}
		}
		if output != last {
			if counts[last] += run; len(counts) > most && counts[output] == 0 {
				output = otherOutputs
			}
			last, run = output, 0
		}
		run += count
	}
	counts[last] += run
	delete(counts, "")
	return counts, counts[otherOutputs] > 0 && len(counts) >= most
}

func (m Model[S]) populate(in Input) (*spec.Population, error) {
	if m.Rule.rule == nil {
		return nil, errors.New("the model has no Rule")
	}
	if !(m.Rate >= 0) || math.IsInf(m.Rate, 0) {
		return nil, fmt.Errorf("the model's Rate is %v: it must be 0 or a positive number", m.Rate)
	}
	start, err := m.startCounts(in)
	if err != nil {
		return nil, err
	}
	states := table.New(m.Rule.rule, m.Output)
	p := &spec.Population{
		Table: states.Table, Rate: m.Rate, Typed: &typedPopulation[S]{model: &m, states: states},
		Goal: m.Goal.on(states), FailedOver: m.FailedOver.on(states), Warnings: slices.Clone(m.Warnings),
	}
	if err := m.Rule.group.bind(p, states); err != nil {
		return nil, err
	}
	for _, milestone := range m.Milestones {
		p.Stops = append(p.Stops, spec.Stop{Name: milestone.Name, When: milestone.When.on(states)})
	}
	p.Stops = append(p.Stops, spec.Stop{Name: cmp.Or(m.StopName, string(Converged)), When: m.Stop.on(states)})
	return p, p.Table.Guard(func() {
		states.Reserve(len(start))
		for _, state := range sortedStates(start) {
			if count := start[state]; count > 0 {
				p.Table.Set(states.ID(state), count)
			}
		}
	})
}
