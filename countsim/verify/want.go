package verify

import (
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/census/census/countsim/internal/how/chain"
	"golang.org/x/text/unicode/norm"
)

// want is the number of agents that each named output must have. It is nil if the model's Goal stands.
type want map[string]int64

func parseWant(text string, n int64) (want, error) {
	if text = strings.TrimSpace(norm.NFC.String(text)); text == "" {
		return nil, nil
	}
	if !strings.Contains(text, "=") {
		return want{text: n}, nil
	}
	w, total := want{}, int64(0)
	for term := range strings.SplitSeq(text, ",") {
		name, digits, _ := strings.Cut(term, "=")
		name = strings.TrimSpace(name)
		count, err := strconv.ParseUint(strings.TrimSpace(digits), 10, 32)
		if _, twice := w[name]; err != nil || twice {
			return nil, fmt.Errorf("cannot read the wanted answer %q: write an output such as A, or counts such as L=1 or A=3,B=0", text)
		}
		w[name] = int64(count)
		total += int64(count)
	}
	if total > n {
		return nil, fmt.Errorf("the wanted answer %s has %d agents, but n is %d", text, total, n)
	}
	return w, nil
}

func (w want) replaceGoal(c *chain.Chain) error {
	if w == nil {
		return nil
	}
	// A misspelt output must not pass for a verdict.
	known := slices.Compact(slices.Sorted(slices.Values(c.StateOutputs())))
	for _, name := range slices.Sorted(maps.Keys(w)) {
		if !slices.Contains(known, name) {
			return fmt.Errorf("no agent can ever have the wanted output %q: the outputs are %s", name, list(known))
		}
	}
	for id := range c.Flags {
		c.Flags[id] |= chain.Goal
		outputs := c.Outputs(int32(id))
		for name, count := range w {
			if outputs[name] != count {
				c.Flags[id] &^= chain.Goal
			}
		}
	}
	return nil
}
