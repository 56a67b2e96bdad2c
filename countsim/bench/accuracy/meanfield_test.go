package main

import (
	"math"
	"strings"
	"testing"

	"github.com/census/census/countsim"
)

func TestCyclesKeepWhatTheyConserve(t *testing.T) {
	check := func(c cycle, n int64) {
		drift, r, err := c.drift(t.Context(), countsim.Settings{N: n, Seed: 1, MaxTime: 1e4})
		if err != nil {
			t.Fatal(err)
		}
		if !(math.Abs(drift) < 0.01) || len(r.Warnings) > 0 {
			t.Errorf("%s, n = %d: changed by %.2f%%, with warnings %q", c.name, n, 100*drift, r.Warnings)
		}
	}
	check(rockPaperScissors, 1e9) // the others' own noise is near 1% there
	for _, c := range cycles() {
		if strings.Contains(c.name, "rates") || strings.Contains(c.name, "unequal") {
			check(c, 1e12)
		}
	}
}

func TestRunsFollowTheMeanField(t *testing.T) {
	for _, c := range courses() {
		d, err := c.deviation(t.Context(), countsim.Settings{N: 1e12, Seed: 1})
		if err != nil {
			t.Fatal(err)
		}
		if !(math.Abs(d.late) < 0.002 && d.astray < 0.005) || len(d.Warnings) > 0 {
			t.Errorf("%s: %.3f%% late and %.3f%% astray, with warnings %q", d.Protocol, 100*d.late, 100*d.astray, d.Warnings)
		}
	}
}

func TestTheMeanFieldShowsCoarseLeaps(t *testing.T) {
	d, err := course{balancing(), 10}.deviation(t.Context(), countsim.Settings{N: 1e12, Seed: 1, Engine: countsim.Leap, Tolerance: 1})
	if err != nil || !(d.astray > 0.01) {
		t.Errorf("%v astray, error %v", d.astray, err)
	}
}

// The time of extinction rests on a drift of 1/n, which no leap gets right.
func TestExtinctionIsExactOrWarnedOf(t *testing.T) {
	p := rockPaperScissors.protocol().From("A=10000,B=10000,C=10000")
	for seed := range uint64(2) {
		r, err := countsim.Run(t.Context(), p, countsim.Settings{Seed: seed, NoHistory: true})
		if err != nil || !r.Exact || r.Stop != countsim.Silent {
			t.Errorf("seed %d: %v, %v", seed, r, err)
		}
	}
	_, r, err := rockPaperScissors.drift(t.Context(), countsim.Settings{N: 30_000, Seed: 1, Engine: countsim.Leap, MaxTime: 1e4})
	if err != nil || len(r.Warnings) != 1 || !strings.Contains(r.Warnings[0], "oscillate") {
		t.Errorf("leaps alone: %+v, %v", r, err)
	}
}
