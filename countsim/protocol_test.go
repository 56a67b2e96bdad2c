package countsim_test

import (
	"testing"

	"github.com/census/census/countsim"
)

func TestLaterRunsSkipTheFirstAuditAndAreTheSame(t *testing.T) {
	calls := 0
	p := countsim.Define("duel", countsim.Model[int]{
		Start: countsim.Everyone(1),
		Rule:  countsim.Plain(func(a, b int) (int, int) { calls++; return a, b &^ a }),
	})
	measure := func(n int64) (time float64, asked int) {
		calls = 0
		return seededRuns(t, p, countsim.Settings{N: n})().Time, calls
	}
	first, thorough := measure(20)
	again, quick := measure(20)
	if _, otherSize := measure(21); first != again || 10*quick > thorough || otherSize < thorough/2 {
		t.Errorf("times %v and %v, from %d and %d calls; %d at another size", first, again, thorough, quick, otherSize)
	}
}
