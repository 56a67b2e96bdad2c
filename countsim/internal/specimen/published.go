package specimen

import (
	"math/bits"

	"github.com/census/census/countsim"
)

// Style is a way of writing one rule down.
type Style string

// The styles. Not every protocol has each.
const (
	Plain Style = "plain"
	// DeadFields is Plain, but keeps the fields that no later rule reads.
	DeadFields Style = "dead fields"
	// WithView is Plain with a view added.
	WithView Style = "with a view"
	// DeadWithView is DeadFields with a view added.
	DeadWithView Style = "dead fields and a view"
	// ByHand is split into views and events.
	ByHand Style = "by hand"
)

// Written holds protocols as a researcher would copy them from a paper, with ints for fields and no thought of speed.
var Written = map[string]func(Style) countsim.Protocol{
	"doty": Doty, "bcer": BCER, "size": SizeEstimation,
	"signals":   func(Style) countsim.Protocol { return Signals() },
	"averaging": func(Style) countsim.Protocol { return Averaging(10_000) },
}

func family[S comparable](name string, model func(n int64, log int) countsim.Model[S]) countsim.Protocol {
	return countsim.DefineFamily(countsim.Info{Name: name}, func(in countsim.Input) (countsim.Model[S], error) {
		return model(in.N, bits.Len64(uint64(in.N-1))), nil
	})
}

// narrowly starts the first state two agents ahead of the second.
func narrowly[S comparable](first, second S) func(int64) map[S]int64 {
	return func(n int64) map[S]int64 { return map[S]int64{first: n/2 + 1, second: n - n/2 - 1} }
}

// Averaging returns load balancing from two equal halves, with loads 0 and most.
func Averaging(most int) countsim.Protocol {
	return countsim.Define("averaging", countsim.Model[int]{
		Start: func(n int64) map[int]int64 { return map[int]int64{0: n / 2, most: n - n/2} },
		Rule:  countsim.Plain(func(a, b int) (int, int) { return (a + b) / 2, (a + b + 1) / 2 }),
	})
}
