package countsim

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/census/census/countsim/internal/spec"
)

// Protocol is a population protocol, ready to run at any size. It never
// changes: With, From, On and the like return a new one. Their mistakes are reported when it is run.
type Protocol struct{ handle }

type handle = spec.Handle

// Info is a protocol's entry in a catalogue.
type Info struct {
	Name     string
	Summary  string
	Citation string
	States   string // how many states it has, such as "O(log² n)"
	Bound    string // the proven bound on its time
	// MinN is the least population that it works for; never less than 2.
	MinN   int64
	Params []Param
}

// Param is a number that a protocol depends on.
type Param struct {
	Name, Doc string
	Default   float64
	// DefaultFor, if not nil, replaces Default by a value that depends on n.
	DefaultFor func(n int64) float64
	// Min and Max bound the value. A Max of 0 means no upper bound.
	Min, Max float64
	Integer  bool
}

// Input is what a protocol may depend on. Its maps belong to the one run: a
// builder may adjust Start, and what it leaves in Params is what the result reports.
type Input struct {
	N int64
	// Edges is the number of the graph's edges, or 0 on the complete graph.
	Edges int64
	// Params has a checked value for every parameter.
	Params map[string]float64
	// Start has the counts that [Protocol.From] or [Protocol.Place] came to, or is nil.
	Start map[string]int64

	// drawn says that the start is drawn from all states. Until it has been drawn, Start is nil.
	drawn bool
}

// Define makes a protocol of a model that is the same at every size.
func Define[S comparable](name string, model Model[S]) Protocol {
	return DefineFamily(Info{Name: name}, func(Input) (Model[S], error) { return model, nil })
}

// DefineFamily makes a protocol whose model depends on n or on parameters.
// build is called for each run, possibly from several goroutines at once.
func DefineFamily[S comparable](info Info, build func(Input) (Model[S], error)) Protocol {
	info.MinN, info.Params = max(info.MinN, 2), slices.Clone(info.Params)
	return (&definition{info: info, vetted: new(sync.Map), populate: func(in Input) (*spec.Population, error) {
		model, err := build(in)
		if err != nil {
			return nil, err
		}
		return model.populate(in)
	}}).protocol()
}

// Info returns the protocol's catalogue entry.
func (p Protocol) Info() Info {
	d := p.definition()
	info := d.info
	info.Params = d.allParams()
	return info
}

// With returns the protocol with one parameter set.
func (p Protocol) With(param string, value float64) Protocol {
	d := p.definition()
	d.params = p.Params()
	d.params[param] = value
	return d.protocol()
}

// Params returns the parameters that were set by With.
func (p Protocol) Params() map[string]float64 {
	params := map[string]float64{}
	maps.Copy(params, p.definition().params)
	return params
}

// From returns the protocol with another start, such as "A=510,B=490".
// A count may also be a share of n or what is left of n: "A=51%,B=rest".
// Plain counts give n by themselves.
//
// A count or a share may be a formula in n, with + - * / ^, sqrt, ln, log2, floor
// and ceil. Any other name in it becomes a parameter, for With or a sweep to set:
// "A=n/2+x*sqrt(n),B=rest" or "A=x%,B=rest". A count is rounded to the nearest.
//
// With "random", every agent draws one of the model's Named states; if it has none, one of
// those that its rule leads to from its own start. "random:A=30%,B=rest" gives the chances.
func (p Protocol) From(start string) Protocol {
	d := p.definition()
	d.start = strings.TrimSpace(start)
	return d.protocol()
}

// Start returns the text that was given to From, or "".
func (p Protocol) Start() string { return p.definition().start }

// String returns the name, with all that has been set.
func (p Protocol) String() string {
	d := p.definition()
	parts := []string{d.info.Name}
	for _, name := range slices.Sorted(maps.Keys(d.params)) {
		parts = append(parts, name+"="+formatNumber(d.params[name]))
	}
	if d.start != "" {
		parts = append(parts, "from "+d.start)
	}
	if graph := p.Graph(); graph != "" {
		parts = append(parts, "on "+graph)
	}
	if d.disturbances != "" {
		parts = append(parts, "("+d.disturbances+")")
	}
	return strings.Join(parts, " ")
}

type definition struct {
	info         Info
	params       map[string]float64
	start        string
	place        func(Node) string
	graph        graphSource
	byAgent      bool
	disturbances string
	populate     func(Input) (*spec.Population, error)
	// vetted holds the vetKeys of the runs that have finished. All copies of a definition share it.
	vetted *sync.Map
}

// vetKey is what a rule, and the states that it meets, may depend on. Once such a run has
// finished, later ones skip the audit's first tests, which can only end a run and never steer it.
func (d *definition) vetKey(n int64, params map[string]float64) string {
	return fmt.Sprint(n, params, d.start, d.disturbances)
}

func (d *definition) protocol() Protocol { return Protocol{spec.Wrap(d)} }

// definition returns a copy, to read or to change.
func (p Protocol) definition() *definition {
	d := new(definition)
	if own, ok := spec.Protocol(p).(*definition); ok {
		*d = *own
	}
	return d
}

func (p Param) check(value float64) error {
	kind, span := "a number", "of at least "+formatNumber(p.Min)
	if p.Integer {
		kind = "a whole number"
	}
	if p.Max != 0 {
		span = "from " + formatNumber(p.Min) + " to " + formatNumber(p.Max)
	}
	if !(value >= p.Min) || math.IsInf(value, 0) || p.Max != 0 && value > p.Max || p.Integer && value != math.Trunc(value) {
		return fmt.Errorf("%s = %s is not allowed: it must be %s %s", p.Name, formatNumber(value), kind, span)
	}
	return nil
}

func formatNumber(x float64) string {
	if x == math.Trunc(x) && math.Abs(x) < 1e15 {
		return strconv.FormatFloat(x, 'f', 0, 64)
	}
	return strconv.FormatFloat(x, 'g', -1, 64)
}
