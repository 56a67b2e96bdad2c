package main

import (
	"math"
	"strings"
	"testing"

	"github.com/census/census/countsim"
	"github.com/census/census/countsim/sweep"
	"github.com/census/census/protocols"
)

func TestEveryProtocolHasAPreciseRow(t *testing.T) {
	for _, p := range protocols.All() {
		chosen, err := choose(tables()[1:], []string{p.Info().Name})
		if err != nil || len(chosen) != 1 {
			t.Errorf("%v: %v, %v", p, chosen, err)
		}
	}
	if _, err := choose(tables(), []string{"ladder", "typo"}); err == nil || !strings.Contains(err.Error(), "typo") {
		t.Errorf("error %v", err)
	}
}

func TestLawsAgreeWithExactRuns(t *testing.T) {
	const n, trials = 100, 2000
	for _, w := range append(tables()[1].workloads, tables()[2].workloads[0]) {
		if w.law == nil {
			continue
		}
		results, err := sweep.Run(t.Context(), sweep.Plan{Protocols: []countsim.Protocol{w.protocol}, Sizes: []int64{n}, Trials: trials, Engine: countsim.Exact})
		if err != nil {
			t.Fatal(err)
		}
		exact := results.Curves()[0].Points[0]
		mean, spread := w.law(n)
		if math.Abs(exact.Mean.Value-mean) > 4*spread/math.Sqrt(trials)+3*mean/n || math.Abs(exact.SD/spread-1) > 0.1 {
			t.Errorf("%v: mean %v and sd %v, but the law has %v and %v", w.protocol, exact.Mean.Value, exact.SD, mean, spread)
		}
	}
}

func TestARowIsPrinted(t *testing.T) {
	var out strings.Builder
	err := report(t.Context(), &out, "broadcast", 0.001)
	if err != nil || strings.Count(out.String(), "| broadcast |") != 4 || !strings.Contains(out.String(), "| 1e+12 | 20 | 0.125 | 56.416 |") {
		t.Errorf("%v:\n%s", err, &out)
	}
}
