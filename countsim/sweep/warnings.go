package sweep

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/census/census/countsim/internal/trialfile"
)

// addWarnings gives a trial those that it lacks, as one cell.
func (t *Trial) addWarnings(warnings []string) {
	all := t.warnings()
	before := len(all)
	for _, warning := range warnings {
		// The broken bar keeps a warning's own text from being read as two.
		if warning = strings.ReplaceAll(trialfile.OneLine(warning), warningSeparator, " ¦ "); warning != "" && !slices.Contains(all, warning) {
			all = append(all, warning)
		}
	}
	if len(all) > before {
		own := *t.details()
		own.warnings = strings.Join(all, warningSeparator)
		t.shared = &own
	}
}

func (t *Trial) warnings() []string {
	if t.details().warnings == "" {
		return nil
	}
	return strings.Split(t.details().warnings, warningSeparator)
}

const someTrials = "trials had this or its like"

// A number is not part of a name such as X2.
var numberInText = regexp.MustCompile(`\b\d+(\.\d+)?(e[+-]?\d+)?\b`)

// Warnings say why the results may not be what they seem. Each is listed once
// for its protocol, and says how many trials had it if not all did. Of warnings
// that differ from trial to trial only in their numbers, the first stands for all.
func (r *Results) Warnings() []string {
	// Two warnings of one trial are both kept, however alike: repeat tells them apart.
	type kind struct {
		protocol, shape string
		repeat          int
	}
	type tally struct {
		kind
		text   string
		first  *Trial
		trials int
		varies bool
	}
	var listed []*tally
	tallies, trialsOf := map[kind]*tally{}, map[string]int{}
	known := map[[2]string][]*tally{} // by protocol and cell, which most trials share
	for i := range r.Trials {
		t := &r.Trials[i]
		trialsOf[t.Protocol]++
		cell := [2]string{t.Protocol, t.details().warnings}
		if cell[1] != "" && known[cell] == nil {
			repeats := map[string]int{}
			for _, text := range t.warnings() {
				shape := numberInText.ReplaceAllString(text, "0")
				k := kind{t.Protocol, shape, repeats[shape]}
				if repeats[shape]++; tallies[k] == nil {
					tallies[k] = &tally{kind: k, text: text, first: t}
					listed = append(listed, tallies[k])
				}
				tallies[k].varies = tallies[k].varies || text != tallies[k].text
				known[cell] = append(known[cell], tallies[k])
			}
		}
		for _, w := range known[cell] {
			w.trials++
		}
	}
	var warnings []string
	for _, w := range listed {
		text := w.protocol + ": " + w.text
		if total := trialsOf[w.protocol]; w.trials < total || w.varies {
			text += fmt.Sprintf(" (%d of %d %s, first %s at n = %d)", w.trials, total, someTrials, w.first.curve(), w.first.N)
		}
		warnings = append(warnings, text)
	}
	return warnings
}

// firstWarnings lists what every trial of a protocol will be warned of, so that nobody waits hours to read it.
func (w *work) firstWarnings() string {
	var blanks Results
	for _, s := range w.setups {
		blanks.Trials = append(blanks.Trials, s.blank)
	}
	return strings.Join(slices.DeleteFunc(blanks.Warnings(), func(text string) bool { return strings.Contains(text, someTrials) }), "\n")
}
