package chart_test

import (
	"context"
	"fmt"
	"log"
	"os"
	"path/filepath"

	"github.com/census/census/countsim"
	"github.com/census/census/countsim/chart"
	"github.com/census/census/countsim/sweep"
	"github.com/census/census/protocols"
)

func ExampleFigure_Save() {
	f := chart.Figure{
		X: chart.Axis{Label: "n (agents)", Log: true},
		Y: chart.Axis{Label: "states"},
		Series: []chart.Series{
			{Name: "ours", Kind: chart.Curve, Points: []chart.Point{{X: 1e3, Y: 10}, {X: 1e6, Y: 20}}},
		},
	}
	dir, err := os.MkdirTemp("", "figure")
	if err != nil {
		log.Fatal(err)
	}
	defer os.RemoveAll(dir)
	path := filepath.Join(dir, "states.csv") // or .pdf, .svg, .png, .html
	if err := f.Save(context.Background(), path); err != nil {
		log.Fatal(err)
	}
	data, _ := os.ReadFile(path)
	fmt.Print(string(data))
	// Output:
	// series,kind,n (agents),states,low,high,approximate,unfinished,number
	// ours,curve,1000,10,,,false,false,1
	// ours,curve,1000000,20,,,false,false,1
}

func ExampleTrajectories() {
	run, err := countsim.Run(context.Background(), protocols.ApproximateMajority(), countsim.Settings{N: 1000})
	if err != nil {
		log.Fatal(err)
	}
	f, err := chart.Trajectories(run, chart.RunOptions{PPSimTime: true})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(f.Title+":", len(f.Series), "lines against", f.X.Label)
	// Output: approximate majority, $n$ = 10³: 3 lines against parallel time (interactions / n)
}

func ExampleSweep() {
	results, err := sweep.Run(context.Background(), sweep.Plan{
		Protocols: []countsim.Protocol{protocols.Broadcast()}, Sizes: []int64{1000, 10_000}, Trials: 5,
	})
	if err != nil {
		log.Fatal(err)
	}
	f, err := chart.Sweep(results, chart.SweepOptions{Normalized: true})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s starts at %.2f\n", f.Y.Label, f.Series[0].Points[0].Y)
	// Output: time / mean time at $n$ = 10³ starts at 1.00
}
