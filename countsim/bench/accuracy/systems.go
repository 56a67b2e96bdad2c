package main

import (
	"fmt"
	"math"
	"strings"

	"github.com/census/census/countsim"
	"github.com/census/census/countsim/rules"
	"github.com/census/census/protocols"
	"gonum.org/v1/gonum/floats"
)

// The protocols of this file had no part in choosing the constants of the leaps.
// The exception is the cycle of three at equal rates, on which their drift was first seen.

func parse(name, text, start string) countsim.Protocol {
	p, err := rules.Parse(name, text)
	if err != nil {
		panic(err)
	}
	return p.From(start)
}

// cycle is species of which each converts the next, with these chances. Its mean field goes round for ever.
type cycle struct {
	name            string
	chances, shares []float64
}

func species(i int) string { return string(rune('A' + i)) }

func (c cycle) protocol() countsim.Protocol {
	var text, start strings.Builder
	last := len(c.chances) - 1
	for i, chance := range c.chances {
		fmt.Fprintf(&text, "%s + %s -> 2%[1]s with %[3]v\n", species(i), species((i+1)%(last+1)), chance)
		if i < last {
			fmt.Fprintf(&start, "%s=%.4f%%,", species(i), 100*c.shares[i])
		}
	}
	return parse(c.name, text.String(), start.String()+species(last)+"=rest")
}

// exponents returns the shares at the equilibrium, times their number. A cycle of even length must have equal chances.
func (c cycle) exponents() []float64 {
	size := len(c.chances)
	weights, sum := make([]float64, size), 0.0
	for i, weight := 0, 1.0; i < 2*size; i += 2 {
		weights[i%size] = weight
		weight *= c.chances[i%size] / c.chances[(i+1)%size]
	}
	for i := range weights {
		if weights[i] == 0 {
			weights[i] = 1
		}
		sum += weights[i]
	}
	floats.Scale(float64(size)/sum, weights)
	return weights
}

// conserved returns what the mean field conserves: a product of powers of the counts.
func (c cycle) conserved(counts map[string]int64) float64 {
	product := 1.0
	for i, exponent := range c.exponents() {
		product *= math.Pow(float64(counts[species(i)]), exponent)
	}
	return product
}

var rockPaperScissors = cycle{"cycle of 3", []float64{1, 1, 1}, []float64{0.4, 0.3, 0.3}}

func cycles() []cycle {
	return []cycle{
		rockPaperScissors,
		{"cycle of 3, wide", []float64{1, 1, 1}, []float64{0.8, 0.15, 0.05}},
		{"cycle of 3, rates 1 : 0.5 : 0.2", []float64{1, 0.5, 0.2}, []float64{0.4, 0.3, 0.3}},
		{"cycle of 3, rates 1 : 0.1 : 0.01", []float64{1, 0.1, 0.01}, []float64{0.2, 0.05, 0.75}},
		{"cycle of 3, all rates 0.02", []float64{0.02, 0.02, 0.02}, []float64{0.6, 0.3, 0.1}},
		{"cycle of 4", []float64{1, 1, 1, 1}, []float64{0.4, 0.3, 0.2, 0.1}},
		{"cycle of 5, unequal", []float64{1, 0.7, 0.9, 0.4, 0.6}, []float64{0.3, 0.25, 0.2, 0.15, 0.1}},
		{"cycle of 9", []float64{1, 1, 1, 1, 1, 1, 1, 1, 1}, []float64{0.2, 0.05, 0.1, 0.15, 0.1, 0.1, 0.05, 0.15, 0.1}},
	}
}

// limitCycle is May and Leonard's three competitors, who breed into empty places E.
// A little mutation keeps their swings from growing without end.
func limitCycle() countsim.Protocol {
	var text strings.Builder
	for i := range 3 {
		self, prey, other := species(i), species((i+1)%3), species((i+2)%3)
		fmt.Fprintf(&text, "%s, %s -> %[1]s, E with 0.9\n%[1]s, E -> %[1]s, %[1]s with 0.9\n", self, prey)
		for _, partner := range []string{self, prey, other, "E"} {
			fmt.Fprintf(&text, "%s, %s -> %s, %[2]s with 0.01\n%[1]s, %[2]s -> %[4]s, %[2]s with 0.01\n", self, partner, prey, other)
		}
	}
	return parse("limit cycle", text.String(), "A=40%,B=20%,C=15%,E=rest")
}

// epidemic is an infection with recovery, in which one case causes 1.05 more.
func epidemic(start string) countsim.Protocol {
	return parse("epidemic near its threshold", `
		S, I -> I, I with 0.945
		I, S -> R, S with 0.9
		I, I -> R, I with 0.9
		I, R -> R, R with 0.9`, start)
}

// bistable is approximate majority with mistakes, which leave it two stable mixtures. It ends when B is rare,
// so A must start far enough ahead to win.
func bistable(shareOfA float64) countsim.Protocol {
	return countsim.DefineFamily(countsim.Info{Name: "bistable switch"}, func(in countsim.Input) (countsim.Model[string], error) {
		a := int64(shareOfA * float64(in.N))
		return countsim.Model[string]{
			Start: func(n int64) map[string]int64 { return map[string]int64{"A": a, "B": n - a} },
			Rule: countsim.Random(func(u, v string, dice *countsim.Dice) (string, string) {
				switch {
				case u == "U":
					return u, v
				case v == "U":
					return u, u
				case u != v || dice.Chance(0.2):
					return u, "U"
				}
				return u, v
			}),
			Output: func(string) string { return "decided" },
			Stop:   countsim.AtMost(in.N/10, func(s string) bool { return s == "B" }),
		}, nil
	})
}

// intervalConsensus is the first stage of Draief and Vojnović's majority from 60 : 40, which ends with the last strong B.
func intervalConsensus() countsim.Protocol {
	table := map[[2]string][2]string{
		{"A", "B"}: {"b", "a"}, {"A", "b"}: {"a", "A"}, {"B", "a"}: {"b", "B"},
	}
	return countsim.Define("interval consensus", countsim.Model[string]{
		Start: func(n int64) map[string]int64 { return map[string]int64{"A": n - 2*n/5, "B": 2 * n / 5} },
		Rule: countsim.Plain(func(u, v string) (string, string) {
			if next, ok := table[[2]string{u, v}]; ok {
				return next[0], next[1]
			}
			if next, ok := table[[2]string{v, u}]; ok {
				return next[1], next[0]
			}
			return u, v
		}),
		Output: func(string) string { return "ended" },
		Stop:   countsim.Exactly(0, func(s string) bool { return s == "B" }),
	})
}

// intervalLaw is a sum of waits whose means are n/(k(k+d)), for k of the minority and a lead d.
func intervalLaw(n float64) (mean, spread float64) {
	const minority, lead = 0.4, 0.2
	return (math.Log(n*minority*lead/(minority+lead)) + euler) / lead, math.Pi / math.Sqrt(6) / lead
}

// rankingFromOneGap starts with two agents of rank 0 and none of the last.
func rankingFromOneGap(n int) countsim.Protocol {
	start := "0=2"
	for rank := 1; rank < n-1; rank++ {
		start += fmt.Sprintf(",%d=1", rank)
	}
	return protocols.Ranking().From(start)
}

// tenOpinions is the undecided-state dynamics with the first opinion a tenth ahead.
func tenOpinions() countsim.Protocol {
	return protocols.Undecided().With("k", 10).From("2=9.9%,3=9.9%,4=9.9%,5=9.9%,6=9.9%,7=9.9%,8=9.9%,9=9.9%,10=9.9%,1=rest")
}

// rankingLaw is n−1 waits for two given agents to meet.
func rankingLaw(n float64) (mean, spread float64) { return (n - 1) * (n - 1), (n - 1) * math.Sqrt(n-1) }

// balancing has two agents share their loads, from 0 and 100, until all are within 1 of the mean.
func balancing() countsim.Protocol {
	return countsim.Define("load balancing", countsim.Model[int]{
		Start:  func(n int64) map[int]int64 { return map[int]int64{0: n - n/2, 100: n / 2} },
		Rule:   countsim.Plain(func(u, v int) (int, int) { return (u + v) / 2, (u + v + 1) / 2 }),
		Output: func(int) string { return "balanced" },
		Stop:   countsim.All(func(load int) bool { return load >= 49 && load <= 51 }),
	})
}
