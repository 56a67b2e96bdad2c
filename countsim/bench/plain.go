//go:build unix

package main

import (
	"fmt"

	"github.com/census/census/countsim/internal/specimen"
)

// plainRows set rules that are written the plain way beside what else their author could have written.
func plainRows() []row {
	const ownBaseline = "The baseline is another way of writing the same protocol."
	written := func(protocol string, style specimen.Style, n int64) job {
		return job{Protocol: protocol, Style: style, N: n}
	}
	styled := func(name, title, protocol string, style specimen.Style, n int64, factor float64) row {
		return row{
			name: name, title: fmt.Sprintf("%s, %s, n = %s", title, style, figure(float64(n))), noPeers: ownBaseline,
			job: written(protocol, style, n), baseline: written(protocol, specimen.ByHand, n),
			targets: []target{withinBaseline(factor, "views and events by hand")},
		}
	}
	rows := []row{
		styled("doty", "Doty et al.'s majority", "doty", specimen.Plain, 1e9, 2),
		styled("doty-dead", "Doty et al.'s majority", "doty", specimen.DeadFields, 1e9, 4),
		styled("doty-dead-view", "Doty et al.'s majority", "doty", specimen.DeadWithView, 1e9, 4),
		styled("doty-view", "Doty et al.'s majority", "doty", specimen.WithView, 1e9, 1.5),
		styled("size", "size estimation", "size", specimen.Plain, 1e6, 10),
		styled("size-view", "size estimation", "size", specimen.WithView, 1e9, 1.5),
		{
			name: "bcer-plain", title: "BCER majority, plain, n = 10⁹", noPeers: ownBaseline,
			job: written("bcer", specimen.Plain, 1e9), baseline: job{Protocol: "bcer-majority", N: 1e9},
			targets: []target{rightWithinBaseline(5, "the catalogue's"), memoryWithin(500)},
		},
		{
			name: "averaging", title: "averaging loads of 0 and 10,000, n = 10⁹, to time 6.5", noPeers: "They need all 10⁸ pairs of states beforehand.",
			job: job{Protocol: "averaging", Style: specimen.Plain, N: 1e9, MaxTime: 6.5},
		},
	}
	for _, n := range []int64{1e2, 1e4, 1e7} {
		signals := job{Protocol: "signals", Style: specimen.Plain, N: n, MaxTime: max(20, 4e7/float64(n))}
		loop := signals
		loop.Loop = true
		rows = append(rows, row{
			name: fmt.Sprintf("signals-%d", n), title: "a state for each agent, n = " + figure(float64(n)), noPeers: ownBaseline,
			job: signals, baseline: loop, targets: []target{withinBaseline(1.5, "a plain loop"), memoryNearLoop},
		})
	}
	return rows
}

var memoryNearLoop = target{"≤ 50 MB + 3× the loop's memory", func(o outcome) (string, verdict) {
	if o.baseline == nil {
		return "the loop failed", unknown
	}
	return memoryWithin(50 + 3*o.baseline.Peak/1e6).judge(o)
}}
