package main

import (
	"context"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/census/census/countsim"
	"github.com/census/census/countsim/sweep"
	"gonum.org/v1/gonum/stat"
)

func (w workload) compare(ctx context.Context, tolerances []float64) (differences []sweep.Difference, err error) {
	plan := sweep.Plan{Protocols: []countsim.Protocol{w.protocol}, Sizes: []int64{w.n}, Trials: w.trials, Seed: 1}
	if w.law == nil {
		comparison, err := sweep.Compare(ctx, plan, tolerances...)
		if err != nil {
			return nil, err
		}
		return comparison.Differences, nil
	}
	for _, tolerance := range tolerances {
		plan.Engine, plan.Tolerance = countsim.Leap, tolerance
		results, err := sweep.Run(ctx, plan)
		if err != nil {
			return nil, err
		}
		for _, d := range w.againstLaw(results.Curves()[0].Points[0]) {
			d.Tolerance = tolerance
			differences = append(differences, d)
		}
	}
	return differences, nil
}

// againstLaw compares leaps with the law. Its protocols give each of their outcomes the same chance.
func (w workload) againstLaw(leaps sweep.Point) []sweep.Difference {
	mean, spread := w.law(float64(w.n))
	var times []float64
	outcomes := map[string]float64{}
	for _, trial := range leaps.Trials {
		times = append(times, trial.Time)
		outcomes[trial.Output] += 1 / float64(len(leaps.Trials))
	}
	relative := func(e sweep.Estimate, exact float64) sweep.Estimate {
		return sweep.Estimate{Value: e.Value/exact - 1, Low: e.Low/exact - 1, High: e.High/exact - 1}
	}
	margin := 1.96 * leaps.SD * math.Sqrt((stat.ExKurtosis(times, nil)+2)/float64(4*len(times)))
	differences := []sweep.Difference{
		{Quantity: "mean", Exact: mean, Error: relative(leaps.Mean, mean)},
		{Quantity: "sd", Exact: spread, Error: relative(sweep.Estimate{Value: leaps.SD, Low: leaps.SD - margin, High: leaps.SD + margin}, spread)},
	}
	for _, output := range slices.Sorted(maps.Keys(outcomes)) {
		differences = append(differences, sweep.Difference{Quantity: output, Exact: 1 / float64(len(outcomes)), Leap: outcomes[output]})
	}
	return differences
}

func errorCells(differences []sweep.Difference, tolerance float64) string {
	var mean, spread string
	var outcomes []string
	for _, d := range differences {
		value, margin := 100*d.Error.Value, 100*max(d.Error.High-d.Error.Value, d.Error.Value-d.Error.Low)
		switch {
		case d.Tolerance != tolerance:
		case d.Quantity == "mean":
			mean = fmt.Sprintf("%.5g | %+.2f ± %.2f", d.Exact, value, margin)
		case d.Quantity == "sd":
			spread = fmt.Sprintf("%+.0f ± %.0f", value, margin)
		case d.Exact >= 0.01 && d.Exact < 1 || math.Abs(d.Leap-d.Exact) >= 0.01:
			outcomes = append(outcomes, fmt.Sprintf("%s %.3g → %.3g", strings.TrimPrefix(d.Quantity, "output "), 100*d.Exact, 100*d.Leap))
		}
	}
	return mean + " | " + spread + " | " + strings.Join(outcomes, "; ")
}
