package table

import (
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

// quirky returns a rule that sees only its partner's remainder, but for a few pairs that change an answer, the dice, or panic.
func quirky(r *rand.Rand, states int, form int) Rule[int] {
	quirks := map[[2]int]int{}
	for range 12 {
		quirks[[2]int{r.IntN(states), r.IntN(states)}] = 1 + r.IntN(4)
	}
	step := func(a, b int) int { return (a + b%3 + quirks[[2]int{a, b}]) % states }
	switch form {
	case 0:
		return Symmetric(step)
	case 1:
		return Fixed(func(a, b int) (int, int) { return step(a, b), step(b, a+1) })
	}
	return Random(func(a, b int, dice *Dice) (int, int) {
		sides, quirk := 1+(a+b)%3/2, quirks[[2]int{a, b}]
		switch quirk {
		case 1:
			sides++
		case 2:
			panic("never met")
		}
		if sides > 1 && dice.IntN(sides) == 1 { // the second outcome alone shows the quirk
			return a, (b + quirk) % states
		}
		return (a + b%3) % states, b
	})
}

func law(outcomes []Outcome) map[[2]int32]float64 {
	chances := map[[2]int32]float64{}
	for _, o := range outcomes {
		chances[[2]int32{o.A, o.B}] += o.Chance
	}
	return chances
}

func TestFoundViewsGiveTheRulesOwnAnswers(t *testing.T) {
	const states = 60
	for seed := range uint64(30) {
		r := rand.New(rand.NewPCG(seed, 0))
		s := New(quirky(r, states, int(seed%3)), nil)
		table := s.Table
		for value := 0; value < 24; value += 3 {
			table.Set(s.ID(value), 100)
		}
		if !table.FindViews() {
			continue // quirks among the first few
		}
		for round := range 40 {
			state := s.ID(r.IntN(states))
			table.List([]int32{state})
			table.Set(state, 100)
			listed := table.Occupied(nil)
			if leaving := listed[r.IntN(len(listed))]; round%2 == 0 {
				table.Set(leaving, 0)
				table.Unlist([]int32{leaving}, round%4 == 0)
				listed = slices.DeleteFunc(listed, func(state int32) bool { return state == leaving })
			}
			if round%7 == 0 {
				table.Prune(nil)
			}
			for _, a := range listed {
				for _, b := range listed {
					requireSameLaw(t, s, a, b)
				}
			}
		}
		if listed, views, _ := table.found.finder.size(); views >= listed {
			t.Errorf("seed %d: %d views of %d states", seed, views, listed)
		}
	}
}

func requireSameLaw(t *testing.T, s *States[int], a, b int32) {
	t.Helper()
	var want map[[2]int32]float64
	if s.Table.Guard(func() { want = law(s.Table.Moves(a, b)) }) != nil {
		if s.Table.Guard(func() { s.Table.Meet(s.Table.Traits[a].View, s.Table.Traits[b].View) }) == nil {
			t.Fatalf("the views hide a panic when %d meets %d", s.Value(a), s.Value(b))
		}
		return
	}
	var byViews []Outcome
	for _, o := range slices.Clone(s.Table.Meet(s.Table.Traits[a].View, s.Table.Traits[b].View)) {
		byViews = append(byViews, Outcome{s.Table.Step(a, o.A), s.Table.Step(b, o.B), o.Chance})
	}
	if got := law(byViews); !maps.EqualFunc(got, want, func(p, q float64) bool { return math.Abs(p-q) < 1e-12 }) {
		t.Fatalf("%d meets %d: %v by views, want %v", s.Value(a), s.Value(b), got, want)
	}
}
