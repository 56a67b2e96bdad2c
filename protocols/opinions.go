package protocols

import (
	"fmt"
	"slices"
	"strconv"

	"github.com/census/census/countsim"
)

func paramK(most float64) countsim.Param {
	return countsim.Param{Name: "k", Doc: "the number of opinions, named 1 to k", Default: 3, Min: 2, Max: most, Integer: true}
}

// choice is one of k opinions, or 0 for none.
type choice int

func (c choice) String() string {
	if c == 0 {
		return "U"
	}
	return strconv.Itoa(int(c))
}

// choiceModel is pluralityModel for agents that hold nothing but an opinion.
func choiceModel(in countsim.Input, rule countsim.Rule[choice]) (countsim.Model[choice], error) {
	model, _, err := pluralityModel(in, func(opinion int) choice { return choice(opinion) }, func(c choice) int { return int(c) }, rule)
	return model, err
}

// pluralityModel returns a model with everything that protocols for k opinions share: the start,
// the output, a stop once all outputs agree, and the goal of an opinion that none began ahead of.
// It also reports whether several opinions share the lead.
func pluralityModel[S comparable](in countsim.Input, initial func(opinion int) S, answer func(S) int, rule countsim.Rule[S]) (model countsim.Model[S], tied bool, err error) {
	support, err := supporters(in)
	if err != nil {
		return model, false, err
	}
	start, named := map[S]int64{}, map[string]S{}
	for opinion := 1; opinion < len(support); opinion++ {
		start[initial(opinion)], named[strconv.Itoa(opinion)] = support[opinion], initial(opinion)
	}
	most := slices.Max(support)
	output := func(s S) string {
		if answer(s) == 0 {
			return ""
		}
		return strconv.Itoa(answer(s))
	}
	return countsim.Model[S]{
		Start:  func(int64) map[S]int64 { return start },
		Named:  named,
		Rule:   rule,
		Output: output,
		Stop:   countsim.Agree(output),
		Goal:   countsim.Agree(output).And(countsim.All(func(s S) bool { return support[answer(s)] == most })),
	}, most > 0 && slices.Contains(support[slices.Index(support, most)+1:], most), nil
}

// supporters returns the agents that start with each opinion, from index 1. By default
// they are as even as they can be with opinion 1 ahead.
func supporters(in countsim.Input) ([]int64, error) {
	k := int64(in.Params["k"])
	support := make([]int64, k+1)
	if in.Start != nil {
		for opinion := range support[1:] {
			support[opinion+1] = in.Start[strconv.Itoa(opinion+1)]
		}
		for name := range in.Start {
			if opinion, err := strconv.ParseInt(name, 10, 64); err == nil && opinion > k {
				return nil, fmt.Errorf("the start names an opinion above k = %d: set k too", k)
			}
		}
		return support, nil
	}
	// Opinion 1 gets the least that puts it ahead, and the others share the rest.
	support[1] = min(in.N, (in.N+2*k-2)/k)
	for opinion, rest := int64(2), in.N-support[1]; opinion <= k; opinion++ {
		support[opinion] = (rest + k - opinion) / (k - 1)
	}
	return support, nil
}
