package countsim_test

import (
	"math"
	"strings"
	"testing"

	"github.com/census/census/countsim"
	"github.com/census/census/countsim/rules"
	"github.com/census/census/protocols"
)

func TestMeanFieldsHaveTheirClosedForms(t *testing.T) {
	const n = 1e6
	text := func(source, start string) countsim.Protocol {
		p, err := rules.Parse("text", source)
		if err != nil {
			t.Fatal(err)
		}
		return p.From(start)
	}
	logistic := func(start, rate, time float64) float64 { return n / (1 + (n/start-1)*math.Exp(-rate*time)) }
	infectIfSeen := countsim.Define("pull", countsim.Model[string]{
		Start: func(int64) map[string]int64 { return map[string]int64{"I": 10, "S": n - 10} },
		Rule:  countsim.Sampling(1, func(self string, seen []string, _ *countsim.Dice) string { return min(self, seen[0]) }),
	})
	for name, c := range map[string]struct {
		protocol countsim.Protocol
		want     func(time float64) float64
	}{
		"either order":    {text("I + S -> I + I", "I=1,S=rest"), func(t float64) float64 { return logistic(1, 1, t) }},
		"one order":       {text("I, S -> I, I", "I=1,S=rest"), func(t float64) float64 { return logistic(1, 0.5, t) }},
		"rates":           {text("I + S -> 2I rate 3", "I=5,S=rest"), func(t float64) float64 { return logistic(5, 3, t) }},
		"decay":           {text("I -> S rate 0.25", "I=100%"), func(t float64) float64 { return n * math.Exp(-t/4) }},
		"birth and death": {text("I -> 2I rate 0.5\nI -> 0 rate 0.25", "I=100%"), func(t float64) float64 { return n * math.Exp(t/4) }},
		"a group":         {infectIfSeen, func(t float64) float64 { return logistic(10, 0.5, t) }},
		"disturbed": {text("I -> S rate 0.25", "I=100%").Disturb("corrupt 100% to I at 2"), func(t float64) float64 {
			return n * math.Exp(-(t-2*min(math.Floor(t/2), 1))/4)
		}},
	} {
		run, err := countsim.Run(t.Context(), c.protocol, countsim.Settings{N: n, MaxTime: 3})
		if err != nil {
			t.Fatal(err)
		}
		times, counts, err := run.MeanField("state", 20)
		if err != nil || len(times) < 400 || times[len(times)-1] != 20 {
			t.Fatalf("%s: %d times, error %v", name, len(times), err)
		}
		for i, time := range times {
			if got := counts["I"][i]; time != 2 && math.Abs(got/c.want(time)-1) > 1e-4 {
				t.Fatalf("%s: %v at time %v, want %v", name, got, time, c.want(time))
			}
		}
	}
}

func TestAMeanFieldPastItsLimitsIsRefused(t *testing.T) {
	run, err := countsim.Run(t.Context(), protocols.BCERMajority(), countsim.Settings{N: 1000, MaxTime: 1})
	if err != nil {
		t.Fatal(err)
	}
	for want, call := range map[string]func() error{
		"1000 states": func() error { _, _, err := run.MeanField("output", 1); return err },
		"no label":    func() error { _, _, err := run.MeanField("colour", 1); return err },
		"from a file": func() error { _, _, err := new(countsim.Result).MeanField("output", 1); return err },
	} {
		if err := call(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("error %v, want one that says %q", err, want)
		}
	}
}
