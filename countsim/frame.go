package countsim

import (
	"errors"
	"fmt"
	"math"
	"reflect"
)

// frame is the counts of a snapshot: by the user's own states, or by labels if it was loaded.
type frame interface {
	size() int
	stateType() reflect.Type
	labels() []string
	by(label string) (map[string]int64, error)
}

type typedFrame[S comparable] struct {
	model  *Model[S]
	states []S
	// counts is nil where states are agents, which then stand for n between them: all, or an even sample.
	counts []int64
	n      int64
	nodes  []uint16 // see sketchNodes
}

func (f *typedFrame[S]) count(i int) int64 {
	if f.counts != nil {
		return f.counts[i]
	}
	size := int64(len(f.states))
	return int64(i+1)*f.n/size - int64(i)*f.n/size
}

// snapshot holds the whole population.
func (p *typedPopulation[S]) snapshot() frame { return p.sample(math.MaxInt) }

// sample holds at most so many agents of a loose population, and the counts of any other.
func (p *typedPopulation[S]) sample(most int) frame {
	t := p.states.Table
	if agents := p.states.Agents(); agents != nil {
		f := &typedFrame[S]{model: p.model, states: make([]S, min(most, len(agents))), n: t.N}
		for i := range f.states {
			f.states[i] = agents[i*len(agents)/len(f.states)]
		}
		return f
	}
	occupied := t.Occupied(nil)
	f := &typedFrame[S]{p.model, make([]S, len(occupied)), make([]int64, len(occupied)), t.N, p.sketchNodes(occupied)}
	for i, id := range occupied {
		f.states[i], f.counts[i] = p.states.Value(id), t.Count[id]
	}
	return f
}

func frameOf[S comparable](s Snapshot) (*typedFrame[S], error) {
	if s.frame == nil {
		return nil, errNoCounts
	}
	if s.frame.stateType() == nil {
		return nil, errors.New("a loaded run has labels, but not the protocol's own states: run the protocol with that file to get those")
	}
	f, ok := any(s.frame).(*typedFrame[S]) // through any, as in SetCount
	if !ok {
		return nil, wrongStateType[S](s.frame)
	}
	return f, nil
}

func wrongStateType[S any](f frame) error {
	return fmt.Errorf("the protocol's states have type %v, not %v", f.stateType(), reflect.TypeFor[S]())
}

func (f *typedFrame[S]) size() int               { return len(f.states) + len(f.nodes)/16 }
func (f *typedFrame[S]) stateType() reflect.Type { return reflect.TypeFor[S]() }
