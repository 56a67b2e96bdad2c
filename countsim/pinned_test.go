package countsim_test

import (
	"crypto/sha256"
	"flag"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/census/census/countsim"
	"github.com/census/census/countsim/internal/specimen"
	"github.com/census/census/protocols"
)

var update = flag.Bool("update", false, "write what seeds give now to "+pinsFile)

const pinsFile = "testdata/pinned-seeds.txt"

// TestPinnedSeeds holds what a seed gives in every engine, on every processor and with -tags purego. A change
// to an engine, a sampler or a cost may move it, but only between releases, since stored runs and sweeps rely on it:
//
//	go test ./countsim -run TestPinnedSeeds -update
func TestPinnedSeeds(t *testing.T) {
	pinned := append(forms(),
		form{"mnrs, as census chooses", protocols.MNRS(), countsim.Settings{N: 1e9, Seed: 1}},
		form{"leaps, as census chooses", protocols.BCERMajority(), countsim.Settings{N: 1e10, MaxTime: 100, Seed: 1}},
		form{"scarce states", specimen.Doty(specimen.DeadFields), countsim.Settings{N: 1e7, Engine: countsim.Leap, MaxTime: 200, Seed: 1}},
		form{"a random graph and start", protocols.Voter().On("regular:4").From("random"), countsim.Settings{N: 300, MaxTime: 50, Seed: 1}},
	)
	var got []string
	pin := func(f form) {
		r := mustRun(t, f.protocol, f.settings)
		states, err := r.Final.By("state")
		if err != nil {
			t.Fatal(err)
		}
		got = append(got, fmt.Sprintf("%s: time %v, %v interactions, %d states, counts %.6x, on %s",
			f.name, r.Time, r.Interactions, r.States, sha256.Sum256(fmt.Append(nil, states)), strings.Join(r.Engines, " and ")))
	}
	for _, f := range pinned {
		pin(f)
	}
	restarted := formNamed("found views")
	restarted.name += ", with restart points"
	restartOften(t, restarted, 4)
	pin(restarted)

	if *update {
		writeFile(t, pinsFile, []byte(strings.Join(got, "\n")+"\n"))
	}
	want := strings.Split(strings.TrimSpace(string(readFile(t, pinsFile))), "\n")
	for _, line := range got {
		if !slices.Contains(want, line) {
			t.Errorf("not in %s: %s", pinsFile, line)
		}
	}
	if len(got) != len(want) {
		t.Errorf("%d runs, but %d pins", len(got), len(want))
	}
}
