package countsim

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"unsafe"

	"github.com/census/census/countsim/internal/spec"
	"github.com/census/census/countsim/internal/what/table"
)

// Snapshot is the number of agents in every occupied state at one time.
type Snapshot struct {
	Time  float64
	frame frame
}

var errNoCounts = errors.New("the snapshot has no counts: a result read from JSON keeps only its outputs")

// Labels returns what By accepts: "output", "state", the model's Labels and the fields of its state.
func (s Snapshot) Labels() []string {
	if s.frame == nil {
		return nil
	}
	return s.frame.labels()
}

// By counts the agents for each value of a label.
func (s Snapshot) By(label string) (map[string]int64, error) {
	if s.frame == nil {
		return nil, errNoCounts
	}
	return s.frame.by(label)
}

// Counts returns the agents per state, for the protocol's own state type.
func Counts[S comparable](s Snapshot) (map[S]int64, error) {
	f, err := frameOf[S](s)
	if err != nil {
		return nil, err
	}
	counts := make(map[S]int64, len(f.counts))
	for i, state := range f.states {
		counts[state] += f.count(i)
	}
	return counts, nil
}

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

func (f *typedFrame[S]) labels() []string {
	labels := []string{"output", "state"}
	more := slices.Sorted(maps.Keys(f.model.Labels))
	for _, field := range fieldsOf(f.stateType(), "", 0) {
		more = append(more, field.name)
	}
	for _, label := range more {
		if !slices.Contains(labels, label) {
			labels = append(labels, label)
		}
	}
	return labels
}

func (f *typedFrame[S]) by(label string) (map[string]int64, error) {
	labelOf := f.labeller(label)
	if labelOf == nil {
		return nil, fmt.Errorf("no label %q: choose from %s", label, strings.Join(f.labels(), ", "))
	}
	return f.group(labelOf)
}

func (f *typedFrame[S]) group(labelOf func(S) string) (counts map[string]int64, err error) {
	counts = map[string]int64{}
	var state S
	defer func() {
		if cause := recover(); cause != nil {
			counts, err = nil, fmt.Errorf("the label failed on state %s: panic: %v", table.Name(state), cause)
		}
	}()
	for i := range f.states {
		state = f.states[i]
		if value := labelOf(state); value != "" {
			counts[value] += f.count(i)
		}
	}
	return counts, nil
}

func (f *typedFrame[S]) labeller(label string) func(S) string {
	switch own := f.model.Labels[label]; {
	case own != nil:
		return own
	case label == "output" && f.model.Output != nil:
		return func(s S) string {
			if output := f.model.Output(s); output != "" {
				return output
			}
			return spec.Undecided
		}
	case label == "output" || label == "state":
		return func(s S) string { return table.Name(s) }
	}
	fields := fieldsOf(f.stateType(), "", 0)
	at := slices.IndexFunc(fields, func(f field) bool { return f.name == label })
	if at < 0 {
		at = slices.IndexFunc(fields, func(f field) bool { return strings.EqualFold(f.name, label) })
	}
	if at < 0 {
		return nil
	}
	// reflect will not hand out a lower-case field, so it is read through its address.
	held := new(S)
	value := reflect.NewAt(fields[at].kind, unsafe.Add(unsafe.Pointer(held), fields[at].offset)).Elem()
	bareInteger := value.CanInt() && value.NumMethod() == 0
	return func(s S) string {
		*held = s
		if bareInteger {
			return strconv.FormatInt(value.Int(), 10)
		}
		return table.Name(value.Interface())
	}
}

type field struct {
	name   string
	kind   reflect.Type
	offset uintptr
}

// fieldsOf lists the fields of a struct, and of the structs in it as "outer.inner".
func fieldsOf(t reflect.Type, prefix string, offset uintptr) (fields []field) {
	if t.Kind() != reflect.Struct {
		return nil
	}
	for f := range t.Fields() {
		inner := prefix
		if !f.Anonymous || f.Type.Kind() != reflect.Struct {
			fields = append(fields, field{prefix + f.Name, f.Type, offset + f.Offset})
			inner += f.Name + "."
		}
		fields = append(fields, fieldsOf(f.Type, inner, offset+f.Offset)...)
	}
	return fields
}
