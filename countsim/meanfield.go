package countsim

import (
	"errors"
	"fmt"

	"github.com/census/census/countsim/internal/spec"
	"github.com/census/census/countsim/internal/what/reaction"
)

// MeanField solves the equations that the run's counts follow as n grows, from the run's start
// up to a time, and returns the agents with each value of a label at the times of its steps.
//
// Any two agents meet in it, even if the run was on a graph. Where the run's counts were changed
// from outside, it starts again from them. The protocol may reach up to 1000 states.
func (r *Result) MeanField(label string, until float64) (times []float64, counts map[string][]float64, err error) {
	if len(r.History) == 0 || r.protocol.definition().populate == nil {
		return nil, nil, errors.New("the mean field needs the run's history and its protocol, which a result from a file lacks")
	}
	if !(until >= 0 && until <= 1e300) {
		return nil, nil, fmt.Errorf("cannot solve the mean field up to time %v", until)
	}
	if _, err := r.History[0].By(label); err != nil {
		return nil, nil, err
	}
	// A change from outside leaves two snapshots of one time.
	var starts []Snapshot
	for i, s := range r.History {
		if i == 0 || s.Time == r.History[i-1].Time && s.Time <= until {
			starts = append(starts, s)
		}
	}
	counts = map[string][]float64{}
	for i, start := range starts {
		end := until
		if i+1 < len(starts) {
			end = starts[i+1].Time
		}
		field, err := r.fieldFrom(start, label)
		if err == nil {
			err = field.solve(start.Time, end, func(time float64, amounts []float64) {
				for state, value := range field.values {
					if value != "" {
						line := counts[value]
						line = append(line, make([]float64, len(times)+1-len(line))...)
						line[len(times)] += max(amounts[state], 0)
						counts[value] = line
					}
				}
				times = append(times, time)
			})
		}
		if err != nil {
			return nil, nil, fmt.Errorf("the mean field of %s: %w", r.Protocol, err)
		}
	}
	for value, line := range counts {
		counts[value] = append(line, make([]float64, len(times)-len(line))...)
	}
	return times, counts, nil
}

// A meanField is a system of differential equations, with an amount for each state.
type meanField struct {
	start []float64
	// values holds each state's value of the label.
	values []string
	rates  func(amounts, perTime []float64)
	// terms is about how many products one call of rates takes.
	terms int
}

// A seeder is a frame that can start a mean field.
type seeder interface {
	// seed puts the frame's counts in a new population, and returns the label of its states.
	seed(p *spec.Population, label string) (value func(state int32) string)
}

func (f *typedFrame[S]) seed(p *spec.Population, label string) func(int32) string {
	states, labelOf := p.Typed.(*typedPopulation[S]).states, f.labeller(label)
	for _, state := range p.Table.Occupied(nil) {
		p.Table.Set(state, 0)
	}
	for i, state := range f.states {
		id := states.ID(state)
		p.Table.Set(id, p.Table.Count[id]+f.count(i))
	}
	return func(state int32) string { return labelOf(states.Value(state)) }
}

func (r *Result) fieldFrom(start Snapshot, label string) (field meanField, err error) {
	first, err := r.History[0].By("state")
	if err != nil {
		return field, err
	}
	n := int64(0)
	for _, count := range first {
		n += count
	}
	p, err := r.protocol.definition().Bind(n)
	if err != nil {
		return field, err
	}
	frame, ok := any(start.frame).(seeder)
	if !ok {
		return field, errors.New("the history does not hold the protocol's own states")
	}
	err = p.Table.Guard(func() {
		value := frame.seed(p, label)
		var states []int32
		switch dynamics := p.Dynamics.(type) {
		case *spec.InGroups:
			states, field = groupField(p, dynamics.Rule)
		case *reaction.Network:
			states, field = networkField(dynamics)
		default:
			states, field = pairField(p)
		}
		for _, state := range states {
			field.start, field.values = append(field.start, float64(p.Table.Count[state])), append(field.values, value(state))
		}
	})
	return field, err
}
