package countsim

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/census/census/countsim/internal/spec"
)

// Bind implements spec.Definition.
func (d *definition) Bind(n int64) (*spec.Population, error) { return d.BindSeed(n, 0) }

// BindSeed implements spec.Definition.
func (d *definition) BindSeed(n int64, seed uint64) (*spec.Population, error) {
	population, _, err := d.bind(n, seed)
	return population, err
}

// bind puts n agents in their start states, on the graph if there is one.
func (d *definition) bind(n int64, seed uint64) (population *spec.Population, in Input, err error) {
	if d.populate == nil {
		_, err = spec.Protocol(Protocol{}).Bind(n)
		return nil, in, err
	}
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("panic while setting up: %v", cause)
		}
		if err != nil {
			population, err = nil, fmt.Errorf("%s: %w", d.info.Name, err)
		}
	}()
	var doubts warnings
	if in, err = d.input(n, &doubts); err != nil {
		return nil, in, err
	}
	if population, err = d.settle(&in, seed); err != nil {
		return nil, in, err
	}
	_, population.Table.Vetted = d.vetted.Load(d.vetKey(population.Table.N, in.Params))
	population.Again = func() (*spec.Population, error) { return d.BindSeed(n, seed) }
	for _, warning := range doubts {
		population.Warn("%s", warning)
	}
	return population, in, nil
}

// settle builds the graph, finds the start and places it.
func (d *definition) settle(in *Input, seed uint64) (population *spec.Population, err error) {
	g, err := d.graph.build(in.N, seed)
	if err != nil {
		return nil, err
	}
	if g != nil {
		in.Edges = int64(len(g.Edges))
	}
	var asked *placing
	if d.place != nil {
		if asked, err = askPlaces(d.place, g, in.N); err != nil {
			return nil, err
		}
		in.Start = asked.counts
	}
	if chances, random := cutRandom(d.start); random {
		population, err = d.populateAtRandom(in, chances, seed)
	} else {
		population, err = d.populate(*in)
	}
	if err != nil || g == nil {
		return population, err
	}
	placement, err := placeAgents(population, g, asked, stream(seed, placeStream))
	if err != nil {
		return nil, err
	}
	placement.ByAgent = d.byAgent
	population.Typed.(typed).place(placement)
	return population, putOnGraph(population, placement)
}

// warnings collects doubts until there is a population to give them to.
type warnings []string

func (w *warnings) add(format string, args ...any) { *w = append(*w, fmt.Sprintf(format, args...)) }

// input checks the size, the start and the parameters.
func (d *definition) input(n int64, doubts *warnings) (in Input, err error) {
	if d.place != nil && d.start != "" {
		return in, errors.New("both From and Place give a start: keep one")
	}
	if n, err = d.graph.size(n); err != nil {
		return in, err
	}
	if _, random := cutRandom(d.start); d.start != "" && !random {
		start, err := d.plainStart(n)
		if err != nil {
			return in, err
		}
		if in.Start, n, err = parseStart(start, n, doubts); err != nil {
			return in, err
		}
	}
	if n < d.info.MinN || n > MaxN {
		return in, fmt.Errorf("n = %d is not allowed: it must be from %d to 10^12", n, d.info.MinN)
	}
	in.N = n
	in.Params, err = d.paramsAt(n)
	return in, err
}

func (d *definition) paramsAt(n int64) (map[string]float64, error) {
	values := map[string]float64{}
	var names []string
	for _, param := range d.allParams() {
		names = append(names, param.Name)
		value, set := d.params[param.Name]
		switch {
		case set:
			if err := param.check(value); err != nil {
				return nil, err
			}
		case param.DefaultFor != nil:
			value = param.DefaultFor(n)
		default:
			value = param.Default
		}
		values[param.Name] = value
	}
	for _, name := range slices.Sorted(maps.Keys(d.params)) {
		if len(names) == 0 {
			return nil, fmt.Errorf("no parameter %q: it has no parameters", name)
		}
		if !slices.Contains(names, name) {
			return nil, fmt.Errorf("no parameter %q: choose from %s", name, strings.Join(names, ", "))
		}
	}
	return values, nil
}
