package rules_test

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/census/census/countsim"
	"github.com/census/census/countsim/verify"
)

func TestEveryOrderHasItsConvention(t *testing.T) {
	for _, c := range []struct {
		text, start string
		want        float64
	}{
		{"0 -> A rate 3; volume = 5; stop when A = 2", "", 2. / (3 * 5)},
		{"A -> 0 rate 4", "A=1", 1. / 4},
		{"A + B -> 0 rate 3", "A=2,B=3", 5. / 3 * (1./6 + 1./2)}, // the volume stays 5
		{"A + B -> 0 rate 3", "A=2,B=3,spare=5", 10. / 3 * (1./6 + 1./2)},
		{"3A -> B rate 2", "A=5", 25. / (2 * 10)},
		{"2A + 2B -> C [k = 7]; volume = 2", "A=3,B=2", 8. / (7 * 3)},
		{"k = 2; A + F -> 0 rate k; constant = {F}; A @initial 2; F @initial 3", "", (1./6 + 1./3) / 2},
	} {
		p := parse(t, c.text)
		if c.start != "" {
			p = p.From(c.start)
		}
		if strings.Contains(c.text, "stop") { // its chain has no end, so it is sampled
			sum := 0.0
			for seed := range uint64(1000) {
				r, err := countsim.Run(t.Context(), p, countsim.Settings{Seed: seed, NoHistory: true})
				if err != nil {
					t.Fatal(err)
				}
				sum += r.Time
			}
			if math.Abs(sum/1000/c.want-1) > 0.1 {
				t.Errorf("%s: the mean time is %v, want %v", c.text, sum/1000, c.want)
			}
		} else if r, err := verify.Check(t.Context(), p, verify.Settings{}); err != nil || math.Abs(r.ExpectedTime-c.want) > 1e-12 {
			t.Errorf("%s: want time %v, got %v, %v", c.text, c.want, r, err)
		}
	}
}

func TestANamedRateIsAParameter(t *testing.T) {
	p := parse(t, "decay = 1; A -> 0 rate decay").From("A=1")
	if r, err := verify.Check(t.Context(), p.With("decay", 8), verify.Settings{}); err != nil || math.Abs(r.ExpectedTime-0.125) > 1e-12 {
		t.Errorf("got %v, %v", r, err)
	}
}

func TestAnExplosionKeepsTheResultSoFar(t *testing.T) {
	for _, text := range []string{"X -> 2X", "2X -> 3X", "X -> 1000000X"} {
		r, err := countsim.Run(t.Context(), parse(t, text).From("X=1e9"), countsim.Settings{Engine: countsim.Leap})
		if err == nil || !strings.Contains(err.Error(), "X has grown past the limit of 10^15") {
			t.Fatalf("%s: got %v", text, err)
		}
		if r.Stop != countsim.Exceeded || r.Outputs["X"] <= 1e15 || len(r.History) < 2 {
			t.Errorf("%s: got %v", text, r)
		}
	}
}

func TestEventsAreListedInOrder(t *testing.T) {
	r, err := countsim.Run(t.Context(), parse(t, "2A -> B; B -> 0").From("A=2"), countsim.Settings{Events: true})
	if err != nil {
		t.Fatal(err)
	}
	if e := r.Events; len(e) != 2 || e[0].Reaction != "2A -> B" || e[1].Reaction != "B -> 0" || !(0 < e[0].Time && e[0].Time < e[1].Time) || e[1].Time != r.Time {
		t.Errorf("the run ended at %v, with events %v", r.Time, e)
	}
}

// doubtful lists texts that run, with what their warning must say; "" for none.
var doubtful = map[string]string{
	"A + B -> C, 0.5":                       "write A + B -> C rate 0.5",
	"0.5, A --> 2A":                         "write A -> 2A rate 0.5",
	"A+B->C+D@0.5":                          "write A + B -> C + D rate 0.5",
	"A+C->{2}E+C":                           "write A + C -> E + C rate 2",
	"A+C->C+F[3]":                           "write A + C -> C + F rate 3",
	"A, b -> [u, u]":                        "write A, b -> u, u",
	"A, Y  -->  Z, Z\nA, Z  -->  A, A":      "write A + Y -> Z + Z",
	"2A -> D + W rate 1; D + W -> 2A":       "as in D -> 2A rate 1",
	"2A -> D [k = 1]":                       "multiply it by 2",
	"A -> null":                             "write A -> 0",
	"k = 1; A -> B":                         `no reaction has the rate "k"`,
	"B -> C":                                `the start names "A", which no reaction uses`,
	"A + B -> 2U; A + U -> 2A; B + U -> B":  "this rule alone takes 2 and gives 1",
	"A, Y -> Y, Y; Y, A -> Y, A":            "",
	"A + B -> C + W rate 2":                 "",
	"A + x[1] -> A + x[2]; 2x[2] -> 2x[1]":  "",
	"A + 0 -> 0.5 + 1; 1 + 0.5 -> 0 + 0":    "",
	"A -> 2A; A + F -> 2F; F -> 0 rate 0.5": "",
}

func TestDoubtfulTextsRunWithAWarning(t *testing.T) {
	for text, want := range doubtful {
		r, err := countsim.Run(t.Context(), parse(t, text).From("A=4"), countsim.Settings{MaxTime: 1})
		if err != nil {
			t.Fatalf("%s: %v", text, err)
		}
		if got := fmt.Sprint(r.Warnings); !strings.Contains(got, want) || want == "" && len(r.Warnings) > 0 {
			t.Errorf("%q: got %s, want %q", text, got, want)
		}
	}
}
