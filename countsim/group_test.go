package countsim_test

import (
	"context"
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/census/census/countsim"
)

func ExampleSampling() {
	twoChoices := countsim.Define("two choices", countsim.Model[string]{
		Named: map[string]string{"A": "A", "B": "B"},
		Rule: countsim.Sampling(2, func(self string, seen []string, _ *countsim.Dice) string {
			if seen[0] == seen[1] {
				return seen[0]
			}
			return self
		}),
	})
	result, _ := countsim.Run(context.Background(), twoChoices.From("A=51%,B=rest"), countsim.Settings{N: 1e9})
	fmt.Println(result.Output, result.Exact)
	// Output: A false
}

func TestMistakesInAGroupsRuleAreNamed(t *testing.T) {
	own := rand.New(rand.NewPCG(1, 1))
	for want, rule := range map[string]countsim.Rule[int]{
		"h must be from 1 to 1000": countsim.Sampling(0, func(self int, _ []int, _ *countsim.Dice) int { return self }),
		"two answers":              countsim.Sampling(2, func(_ int, seen []int, _ *countsim.Dice) int { return seen[own.IntN(2)] }),
		"saw [":                    countsim.Sampling(2, func(_ int, seen []int, _ *countsim.Dice) int { return seen[2] }),
	} {
		p := countsim.Define("mistaken", countsim.Model[int]{Rule: rule, Start: func(int64) map[int]int64 { return map[int]int64{0: 500, 1: 500} }})
		for _, engine := range []countsim.Engine{countsim.Exact, countsim.Leap} {
			if _, err := countsim.Run(t.Context(), p, countsim.Settings{N: 1000, Engine: engine}); err == nil || !strings.Contains(err.Error(), want) {
				t.Errorf("%s: %v, want %q", engine, err, want)
			}
		}
	}
}
