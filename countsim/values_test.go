package countsim_test

import (
	"math"
	"slices"
	"testing"

	"github.com/census/census/countsim"
	"github.com/census/census/countsim/internal/goodness"
	"github.com/census/census/countsim/internal/specimen"
)

func TestAStateForEachAgentRunsAsTheLoopDoes(t *testing.T) {
	const n, time = 20_000, 40
	r := mustRun(t, specimen.Signals(), countsim.Settings{N: n, MaxTime: time, Seed: 1})
	if !r.Exact || !slices.Contains(r.Engines, "values") {
		t.Fatal(r.Engines)
	}
	// One run has n nearly independent groups, which are geometric.
	counts, _ := countsim.Counts[specimen.Listener](r.Final)
	got, inLoop, chances := map[uint8]int{}, map[uint8]int{}, map[uint8]float64{}
	for agent, count := range counts {
		got[agent.Group] += int(count)
	}
	for _, agent := range specimen.LoopSignals(n, n*time/2, 1) {
		inLoop[agent.Group]++
	}
	for group := range uint8(24) {
		chances[group] = math.Ldexp(1, -int(min(group+1, 23)))
	}
	if p, q := goodness.PValue(got, chances), goodness.PValue(inLoop, chances); min(p, q) < goodness.Level {
		t.Errorf("p-value %g, and of the loop %g", p, q)
	}
}

// Each agent draws a name, far too long to list, and the largest spreads.
func TestConditionsHoldOnValues(t *testing.T) {
	const n = 5000
	named := func(s int) bool { return s != 0 }
	p := countsim.Define("names", countsim.Model[int]{
		Start: countsim.Everyone(0),
		Rule: countsim.Random(func(a, b int, dice *countsim.Dice) (int, int) {
			if a == 0 {
				return 1 + dice.IntN(1<<50), b
			}
			if b != 0 {
				a = max(a, b)
			}
			return a, b
		}),
		Milestones: []countsim.Milestone[int]{{Name: "half", When: countsim.AtLeast(n/2, named)}},
	})
	half := mustRun(t, p, countsim.Settings{N: n, Until: "half"})
	if counts, _ := countsim.Counts[int](half.Final); counts[0] != n/2 || len(counts) < n/4 || math.Abs(half.Time-2*math.Ln2) > 0.15 {
		t.Errorf("%v, with %d unnamed", half, counts[0])
	}
	end := mustRun(t, p, countsim.Settings{N: n})
	if counts, _ := countsim.Counts[int](end.Final); len(counts) != 1 || end.Stop != countsim.Silent || end.Passed["half"] != half.Time {
		t.Errorf("%v, with %d states and %v", end, len(counts), end.Passed)
	}
}

func TestGeometricThrows(t *testing.T) {
	byLoop := func(dice *countsim.Dice, p float64) (tosses int) {
		for tosses = 1; !dice.Chance(p); {
			tosses++
		}
		return tosses
	}
	for name, c := range map[string]struct {
		throw func(*countsim.Dice, float64) int
		p     float64
		n     int64
	}{
		"listed": {(*countsim.Dice).Geometric, 0.3, 1e6}, "too long to list": {(*countsim.Dice).Geometric, 0.001, 20_000},
		"a loop, listed": {byLoop, 0.5, 1e6}, "a loop too long to list": {byLoop, 0.005, 3000},
	} {
		p := withRule(countsim.Random(func(a, b int, dice *countsim.Dice) (int, int) {
			if a == 0 {
				a = c.throw(dice, c.p)
			}
			return a, b
		}))
		counts, _ := countsim.Counts[int](mustRun(t, p, countsim.Settings{N: c.n, Engine: countsim.Exact}).Final)
		got := map[int]int{}
		for tosses, count := range counts {
			got[tosses] = int(count)
		}
		law := func(p float64) map[int]float64 {
			chances := map[int]float64{}
			for tosses := 1; float64(tosses) < 60/p; tosses++ {
				chances[tosses] = p * math.Pow(1-p, float64(tosses-1))
			}
			return chances
		}
		if right, wrong := goodness.PValue(got, law(c.p)), goodness.PValue(got, law(1.2*c.p)); right < goodness.Level || wrong >= goodness.Level {
			t.Errorf("%s: p-value %g, and %g against a wrong law", name, right, wrong)
		}
	}
}
