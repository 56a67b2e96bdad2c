package countsim_test

import (
	"math"
	"strings"
	"testing"

	"github.com/census/census/countsim"
	"github.com/census/census/countsim/internal/specimen"
	"github.com/census/census/protocols"
)

func withRule(rule countsim.Rule[int]) countsim.Protocol {
	return countsim.Define("mine", countsim.Model[int]{Start: countsim.Everyone(0), Rule: rule})
}

func throwing(throw func(*countsim.Dice)) countsim.Protocol {
	return withRule(countsim.Random(func(a, b int, dice *countsim.Dice) (int, int) { throw(dice); return a + 1, b }))
}

func upToThree(s int) int {
	if s == 3 {
		panic("too far")
	}
	return s + 1
}

func TestErrorsNameTheirCause(t *testing.T) {
	majority, hundred := protocols.ApproximateMajority(), countsim.Settings{N: 100}
	for want, c := range map[string]struct {
		protocol countsim.Protocol
		settings countsim.Settings
	}{
		"the protocol is empty":                   {countsim.Protocol{}, hundred},
		"has no Rule":                             {withRule(countsim.Rule[int]{}), hundred},
		"from 2 to 10^12":                         {majority, countsim.Settings{N: 1}},
		"n = 1000000000001 is not allowed":        {majority, countsim.Settings{N: countsim.MaxN + 1}},
		"choose from auto, exact, leap":           {majority, countsim.Settings{N: 100, Engine: "fast"}},
		"from 0.001 to 1":                         {majority, countsim.Settings{N: 100, Tolerance: 2}},
		"time limit NaN":                          {majority, countsim.Settings{N: 100, MaxTime: math.NaN()}},
		`no stop condition "done"`:                {majority, countsim.Settings{N: 100, Until: "done"}},
		`no parameter "b": choose from a`:         {majority.With("b", 1), hundred},
		"must be a whole number":                  {majority.With("a", 50.5), hundred},
		"has 7 agents, but n is 100":              {majority.From("A=4,B=3"), hundred},
		"depends on n":                            {majority.From("A=51%,B=rest"), countsim.Settings{}},
		"names A twice":                           {majority.From("A=4,A=3"), countsim.Settings{}},
		"cannot read the start":                   {majority.From("A:4"), hundred},
		`unknown state "1": choose from 0`:        {specimen.Counter(5, 1, true).From("1=100"), hundred},
		"when 0 met 0: probability 1.5":           {throwing(func(d *countsim.Dice) { d.Chance(1.5) }), hundred},
		"add up to more than 1":                   {throwing(func(d *countsim.Dice) { d.Pick(0.6, 0.6) }), hundred},
		"more than 4096 ways":                     {throwing(func(d *countsim.Dice) { d.IntN(100); d.IntN(100) }), countsim.Settings{N: 1e12}},
		"when 3 met":                              {withRule(countsim.Plain(func(a, b int) (int, int) { return upToThree(a), b })), hundred},
		"when 3 saw true: panic: too far":         {withRule(countsim.Viewed(func(int) bool { return true }, func(s int, _ bool) int { return upToThree(s) })), hundred},
		"failed on state 3":                       {withRule(countsim.Viewed(upToThree, func(s, _ int) int { return s + 1 })), hundred},
		"more than 50 states are in use at once,": {withRule(countsim.Symmetric(func(a, b int) int { return 3*a + b + 1 })), countsim.Settings{N: 100, MaxStates: 50}},
		"holds NaN": {countsim.Define("mine", countsim.Model[float64]{
			Start: countsim.Everyone(0.0), Rule: countsim.Symmetric(func(a, b float64) float64 { return a / b }),
		}), hundred},
	} {
		_, err := countsim.Run(t.Context(), c.protocol, c.settings)
		if err == nil || !strings.Contains(err.Error(), want) || strings.Contains(err.Error(), "\n") {
			t.Errorf("want one line with %q, got %v", want, err)
		}
	}
}

func TestAFailedRunKeepsItsHistory(t *testing.T) {
	late := withRule(countsim.Viewed(func(int) bool { return true }, func(s int, _ bool) int { upToThree(s / 10); return s + 1 }))
	simulation := mustStart(t, late, countsim.Settings{N: 100})
	_, first := simulation.Run(t.Context())
	_, again := simulation.Run(t.Context())
	r := simulation.Result()
	counts, _ := countsim.Counts[int](r.Final)
	total := int64(0)
	for _, count := range counts {
		total += count
	}
	if first == nil || again == nil || len(r.History) < 50 || total != 100 {
		t.Errorf("errors %v and %v, %d snapshots, %d agents in the last", first, again, len(r.History), total)
	}
}

// The limit is on states in use at once, not on all that a run passes through.
func TestPassingStatesDoNotCountAgainstTheLimit(t *testing.T) {
	r := mustRun(t, specimen.Counter(1e9, 1, true), countsim.Settings{N: 4, MaxTime: 5000, MaxStates: 3000})
	if r.Stop != countsim.TimeLimit {
		t.Error(r)
	}
}

func TestSizesAndStarts(t *testing.T) {
	for _, text := range []string{"1e9", "1E+09", "10^9", "10**9", "1_000_000_000", "1,000,000,000", " 1000000000 ", "0.1e10"} {
		if n, err := countsim.ParseSize(text); n != 1e9 || err != nil {
			t.Errorf("%q: %d, %v", text, n, err)
		}
	}
	for _, text := range []string{"", "-5", "1.5", "1,00", "1e13", "9^999", "0x10", "1/1", "1e999999999", "ten"} {
		if n, err := countsim.ParseSize(text); err == nil {
			t.Errorf("%q was read as %d", text, n)
		}
	}
	for _, start := range []string{"A=5100,B=4900", "A=5,100, B=4,900", "A = 51%, B = 49%", "B=rest,A=5.1e3"} {
		if r := mustStart(t, protocols.ApproximateMajority().From(start), countsim.Settings{N: 1e4}).Result(); r.Outputs["A"] != 5100 || r.Outputs["B"] != 4900 {
			t.Errorf("%q: %v", start, r.Outputs)
		}
	}
}
