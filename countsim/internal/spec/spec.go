// Package spec is a protocol as the engines and the checker see it, without the user's types.
package spec

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/census/census/countsim/internal/what/table"
)

// Population is a protocol at one size, in its start states.
type Population struct {
	Table *table.Table
	// Dynamics is nil where any two agents meet under the table's rule.
	Dynamics Dynamics
	// Species are the states of rule text, empty ones too, in order. They are nil for a rule in Go.
	Species []string
	// Stops are the milestones in order, then the model's own stop condition, whose When may be nil.
	Stops            []Stop
	Goal, FailedOver *table.Condition // nil where the model has none
	// Rate is how often each agent initiates in continuous time, or 0 in parallel time.
	// For Reactions it is positive, and only says on what scale of time things happen.
	Rate float64
	// Warnings are for the result. Add to them with Warn.
	Warnings []string
	// Again makes another population like this one at its start.
	Again func() (*Population, error)
	// Typed is countsim's own handle on the user's types.
	Typed any
}

// Warn adds a warning, unless the same one is there already.
func (p *Population) Warn(format string, args ...any) {
	if text := fmt.Sprintf(format, args...); !slices.Contains(p.Warnings, text) {
		p.Warnings = append(p.Warnings, text)
	}
}

// Stop is a named condition.
type Stop struct {
	Name string
	When *table.Condition
}

// UntilSilent asks for a run that no condition ends.
const UntilSilent = "silent"

// FirstEnding returns the index of the first stop that ends a run until the
// named one; all later stops end it too. "" is the model's own.
func (p *Population) FirstEnding(until string) (int, error) {
	if until == "" {
		return len(p.Stops) - 1, nil
	}
	var names []string
	for i, stop := range p.Stops {
		if stop.When == nil {
			continue
		}
		if stop.Name == until {
			return i, nil
		}
		names = append(names, stop.Name)
	}
	if until == UntilSilent {
		return len(p.Stops), nil
	}
	return 0, fmt.Errorf("no stop condition %q: choose from %s", until, strings.Join(append(names, UntilSilent), ", "))
}

// Undecided is how the empty output is reported.
const Undecided = "undecided"

// Outputs returns the agents per output. Call it under the table's Guard.
func Outputs(t *table.Table) map[string]int64 {
	outputs := map[string]int64{}
	for _, state := range t.Occupied(nil) {
		output := t.Output(state)
		if output == "" {
			output = Undecided
		}
		outputs[output] += t.Count[state]
	}
	return outputs
}

// Summary names an outcome: the output that all agents share, the one agent
// that differs from all others ("leader=1"), the counts of a few outputs, or "mixed".
func Summary(outputs map[string]int64) string {
	const most = 6
	if len(outputs) == 0 || len(outputs) > most {
		return "mixed"
	}
	names := slices.Sorted(maps.Keys(outputs))
	if len(names) == 1 {
		return names[0]
	}
	var parts []string
	for i, name := range names {
		part := fmt.Sprintf("%s=%d", name, outputs[name])
		if len(names) == 2 && outputs[name] == 1 && outputs[names[1-i]] > 1 {
			return part
		}
		parts = append(parts, part)
	}
	return strings.Join(parts, " ")
}
