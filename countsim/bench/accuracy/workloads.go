package main

import (
	"math"

	"github.com/census/census/countsim"
	"github.com/census/census/countsim/internal/run"
	"github.com/census/census/protocols"
	"gonum.org/v1/gonum/integrate/quad"
)

type workload struct {
	protocol countsim.Protocol
	n        int64
	trials   int
	// law, if not nil, stands in for the exact trials.
	law func(n float64) (mean, spread float64)
}

// table is workloads that answer one question.
type table struct {
	name, title string
	tolerances  []float64
	workloads   []workload
}

// narrowMajority starts A one standard deviation ahead, so that B sometimes wins.
func narrowMajority(n float64) countsim.Protocol {
	return protocols.ApproximateMajority().With("a", math.Round((n+math.Sqrt(n))/2))
}

func tables() []table {
	return []table{
		{"ladder", "As the tolerance tightens", []float64{0.5, 0.25, run.DefaultTolerance}, []workload{
			{protocols.Broadcast(), 1e4, 20_000, nil},
		}},
		// Each n is the largest at which some minutes of trials resolve 1%.
		{"catalogue", "The catalogue", []float64{run.DefaultTolerance}, []workload{
			{protocols.Broadcast(), 1e12, 20_000, broadcastLaw},
			{protocols.PairwiseLeader(), 1e12, 50_000, pairwiseLaw},
			{protocols.Voter(), 1e9, 60_000, voterLaw},
			{narrowMajority(1e9), 1e9, 500, nil},
			{protocols.MNRS(), 1e5, 3000, nil},
			{protocols.DV(), 1e5, 3000, nil},
			{protocols.AVC(), 1e5, 2500, nil},
			{protocols.SplitJoin(), 1e6, 100, nil},
			{protocols.AAEMajority(), 1e6, 60, nil},
			{protocols.BCERMajority(), 1e5, 10, nil},
			{protocols.BCERLeader(), 1e5, 20, nil},
			{protocols.BCERLeaderCombined(), 1e4, 60, nil},
			{protocols.AGLeader(), 1e3, 50_000, nil},
			{protocols.ParityLeader(), 300, 60_000, nil},
			{protocols.LotteryLeader(), 1e3, 30_000, nil},
		}},
		{"others", "Protocols that the leaps were not tuned on", []float64{run.DefaultTolerance}, []workload{
			{intervalConsensus(), 1e12, 10_000, intervalLaw},
			{rankingFromOneGap(100), 100, 2000, rankingLaw},
			{epidemic("I=1%,S=rest"), 1e5, 10_000, nil},
			{bistable(0.51), 1e5, 6000, nil},
			{tenOpinions(), 1e4, 4000, nil},
			{protocols.TokenLeader(), 1e3, 20_000, nil},
			{balancing(), 1e5, 1000, nil},
			// The mean loads, 5.4 and 3.6, must not round to a tie, or no run would end.
			{protocols.Plurality().With("k", 2).With("gamma", 9).From("1=60%,2=rest"), 1e5, 1000, nil},
			{protocols.ThreeMajority().From("1=34%,2=33%,3=rest"), 1e5, 1000, nil},
			{protocols.DotyMajority(), 1e5, 50, nil},
		}},
	}
}

const euler = 0.5772156649015329

// These laws of the exact parallel time are off by about (log n)/n at most.

// broadcastLaw is a sum of waits whose rates are k(n−k)/n: two Gumbel tails.
func broadcastLaw(n float64) (mean, spread float64) {
	return 2 * (math.Log(n) + euler), math.Pi / math.Sqrt(3)
}

// pairwiseLaw is a sum of waits whose means are 2n/(k(k−1)).
func pairwiseLaw(n float64) (mean, spread float64) {
	return 2 * n, 2 * n * math.Sqrt(math.Pi*math.Pi/3-3)
}

// voterLaw is the Wright–Fisher diffusion from a half. From a share x its mean time is 2n times the entropy of x.
func voterLaw(n float64) (mean, spread float64) {
	entropy := func(x float64) float64 { return -x*math.Log(x) - (1-x)*math.Log1p(-x) }
	square := 2 * quad.Fixed(func(x float64) float64 { return entropy(x) / (1 - x) }, 0, 0.5, 200, nil, 0)
	return 2 * n * math.Ln2, 2 * n * math.Sqrt(square-math.Ln2*math.Ln2)
}
