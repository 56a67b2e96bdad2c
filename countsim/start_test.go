package countsim_test

import (
	"strings"
	"testing"

	"github.com/census/census/countsim"
	"github.com/census/census/countsim/verify"
)

var infection = countsim.Define("infection", countsim.Model[string]{
	Named: map[string]string{"I": "I", "S": "S"},
	Rule:  countsim.Symmetric(func(self, partner string) string { return min(self, partner) }),
	Stop:  countsim.All(func(s string) bool { return s == "I" }),
})

func TestAShareThatRoundsToNobodyIsNoted(t *testing.T) {
	for _, c := range []struct {
		start string
		n     int64
		want  string
	}{
		{"I=0.1%,S=rest", 100, "I=0.1% rounds to nobody at n = 100"},
		{"S=99.9%,I=0.1%", 100, "I=0.1% rounds to nobody"},
		{"S=99.9%,I=rest", 100, "I=rest comes to nobody"},
		{"I=0.1%,S=rest", 1000, ""},
		{"I=0%,S=rest", 100, ""},
		{"S=100%,I=rest", 100, ""},
	} {
		result, err := countsim.Run(t.Context(), infection.From(c.start), countsim.Settings{N: c.n})
		if err != nil {
			t.Fatal(err)
		}
		report, err := verify.Check(t.Context(), infection.From(c.start), verify.Settings{N: c.n})
		if err != nil {
			t.Fatal(err)
		}
		for _, warnings := range [][]string{result.Warnings, report.Warnings} {
			if got := strings.Join(warnings, " "); !strings.Contains(got, c.want) || (got == "") != (c.want == "") {
				t.Errorf("%s at n = %d: warnings %q, want %q", c.start, c.n, got, c.want)
			}
		}
	}
}
