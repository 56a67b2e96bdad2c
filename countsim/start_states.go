package countsim

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/census/census/countsim/internal/spec"
	"github.com/census/census/countsim/internal/what/table"
)

// namedStates is how placings and disturbances, which have only names, reach a population's typed states.
type namedStates interface {
	// numbers returns the table's numbers of states that a start names.
	numbers(names []string) []int32
	// targets checks a name of states to draw from, or "" for all, and returns what numbers them.
	targets(name string) (func() []int32, error)
	// called returns a test of whether a numbered state has that name or output.
	called(name string) func(state int32) bool
	place(*spec.Placement)
}

// startNames returns the states that a start may name.
func (m Model[S]) startNames(n int64) map[string]S {
	if m.Named != nil || m.Start == nil {
		return m.Named
	}
	named := map[string]S{}
	for state := range m.Start(n) {
		named[table.Name(state)] = state
	}
	return named
}

// someNames lists the first few names.
func someNames[S any](named map[string]S) string {
	const shown = 20
	names := slices.SortedFunc(maps.Keys(named), compareValues)
	if len(names) > shown {
		names = append(names[:shown], "…")
	}
	return strings.Join(names, ", ")
}

func (p *typedPopulation[S]) place(placement *spec.Placement) { p.placement = placement }

func (p *typedPopulation[S]) numbers(names []string) (ids []int32) {
	named := p.model.startNames(p.states.Table.N)
	for _, name := range names {
		ids = append(ids, p.states.ID(named[name]))
	}
	return ids
}

func (p *typedPopulation[S]) targets(name string) (func() []int32, error) {
	n := p.states.Table.N
	var states []S
	if state, ok := p.model.startNames(n)[name]; ok && name != "" {
		states = []S{state}
	} else {
		all, err := p.model.allStates(n)
		if err != nil {
			return nil, err
		}
		if state, ok := all[name]; ok && name != "" {
			all = map[string]S{name: state}
		}
		for _, own := range slices.Sorted(maps.Keys(all)) {
			if name == "" || own == name || p.model.Output != nil && p.model.Output(all[own]) == name {
				states = append(states, all[own])
			}
		}
		if len(states) == 0 {
			return nil, fmt.Errorf("no state or output %q: choose from %s", name, someNames(all))
		}
	}
	return func() (ids []int32) {
		for _, state := range states {
			ids = append(ids, p.states.ID(state))
		}
		return ids
	}, nil
}

func (p *typedPopulation[S]) called(name string) func(int32) bool {
	t := p.states.Table
	named, isNamed := p.model.Named[name]
	return func(id int32) bool {
		output := t.Output(id)
		return name == "" || output == name || output == "" && name == spec.Undecided || t.Name(id) == name || isNamed && p.states.Value(id) == named
	}
}
