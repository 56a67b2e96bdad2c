package nb_test

import (
	"fmt"
	"math"
	"os"

	"github.com/census/census/countsim/chart"
	"github.com/census/census/kernel/nb"
	"github.com/census/census/protocols"
)

func ExampleRun() {
	run := nb.Run(protocols.MNRS(), 1001, nb.Seed(7), nb.Quiet())
	fmt.Println(run.Stop, run.Outputs)
	// Output: converged map[A:1001]
}

func ExampleSweep() {
	trials := nb.Sweep(nb.Sizes(1e2, 1e4), 5, protocols.Broadcast(), protocols.SplitJoin(), nb.Quiet())
	for _, curve := range trials.Curves() {
		fmt.Println(curve.Label, "at", len(curve.Points), "sizes")
	}
	// Output:
	// broadcast at 3 sizes
	// split-join at 3 sizes
}

func ExamplePlot() {
	// Outside a notebook, a chart is written to chart-1.svg.
	dir, _ := os.MkdirTemp("", "figures")
	defer os.RemoveAll(dir)
	home, _ := os.Getwd()
	defer os.Chdir(home) //nolint:errcheck // it exists
	_ = os.Chdir(dir)

	trials := nb.Sweep(nb.Sizes(1e2, 1e4), 5, protocols.Broadcast(), nb.Quiet())
	nb.Plot(trials).Fit(`$\ln n$`, math.Log, "broadcast").YRange(0, chart.Auto).Save("broadcast.pdf")
	// Output:
	// wrote chart-1.svg
	// wrote broadcast.pdf
}

func ExampleSizes() {
	fmt.Println(nb.Sizes(1e3, 5e5))
	// Output: [1000 10000 100000 500000]
}
