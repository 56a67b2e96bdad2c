//go:build unix

package main

import (
	"context"
	"errors"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/census/census/countsim"
)

func TestMain(m *testing.M) {
	serveIfChild()
	os.Exit(m.Run())
}

// newBench returns a bench whose peers are the shell commands in their libraries field.
func newBench(t *testing.T, peers ...peer) (*bench, *strings.Builder) {
	t.Helper()
	census, err := censusWorker()
	if err != nil {
		t.Fatal(err)
	}
	install := func(_ context.Context, p peer) (worker, error) {
		if p.libraries == "" {
			return worker{}, errors.New("no compiler")
		}
		return worker{command: []string{"sh", "-c", p.libraries}}, nil
	}
	out := new(strings.Builder)
	return &bench{out: out, census: census, peers: peers, install: install, known: map[question]answer{}}, out
}

func wantText(t *testing.T, out *strings.Builder, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(out.String(), part) {
			t.Errorf("no %q in\n%s", part, out)
		}
	}
}

func TestTheFastestPeerIsTheYardstick(t *testing.T) {
	slow := peer{"slow", "1", `echo '{"Seconds": 1, "Interactions": 1}'`, []string{"m"}}
	fast := peer{"fast", "1", `echo '{"Seconds": 1e-12, "Interactions": 1, "Whole": true}'`, []string{"m"}}
	crashing := peer{"crashing", "1", "echo out of memory >&2; exit 1", []string{"m"}}
	absent := peer{name: "absent", version: "1"}
	small := row{title: "small", seeds: 3, job: job{Protocol: "approximate-majority", A: 900, N: 1000}, targets: []target{timesPeer(2)}}
	for name, c := range map[string]struct {
		peers []peer
		want  []string
	}{
		"won":     {[]peer{slow}, []string{"whole, to time", "right answer", "a stretch only", "× | met |"}},
		"lost":    {[]peer{slow, fast, slow}, []string{"× | **missed** |"}},
		"crashed": {[]peer{slow, crashing}, []string{"no figure: out of memory", "| not judged |"}},
		"absent":  {[]peer{absent, slow}, []string{"no figure: no compiler", "| not judged |"}},
	} {
		t.Run(name, func(t *testing.T) {
			b, out := newBench(t, c.peers...)
			if err := b.compare(context.Background(), []row{small}); err != nil {
				t.Fatal(err)
			}
			wantText(t, out, c.want...)
		})
	}
}

func TestUnfinishedAndFailedRunsMissTheirTargets(t *testing.T) {
	b, out := newBench(t)
	err := b.compare(context.Background(), []row{
		{name: "bad", title: "bad", job: job{Protocol: "no-such", N: 10}, targets: []target{rightWithin(60)}},
		{
			title: "endless", noPeers: "None can.", targets: []target{rightWithin(60), memoryWithin(1), memoryWithin(1e4)},
			job: job{Modulus: 20, Occupied: 9, N: 1000, Engine: countsim.Exact, Stretch: 0.01},
		},
	})
	if err == nil || !strings.Contains(err.Error(), "no-such") {
		t.Errorf("error %v", err)
	}
	wantText(t, out, "census failed | **missed**", "a stretch only", "None can.", " s | **missed** |", " MB | **missed** |", " MB | met |")
}

func TestEveryRowStarts(t *testing.T) {
	for _, r := range allRows() {
		if r.job.Graph != "" {
			r.job.N = min(r.job.N, 1e4) // the largest takes a minute to build
		}
		p, err := r.job.protocol()
		if err == nil {
			_, err = countsim.New(p, countsim.Settings{N: r.job.N, Engine: r.job.Engine})
		}
		if err != nil {
			t.Errorf("%s: %v", r.name, err)
		}
	}
}

func TestSelectRows(t *testing.T) {
	for list, want := range map[string]int{"all": len(allRows()), "peers": 13, "mnrs, auto,mnrs": 1} {
		if rows, race, err := selectRows(list); err != nil || len(rows) != want || race == (list == "peers") {
			t.Errorf("%s: %d rows, auto %v, error %v", list, len(rows), race, err)
		}
	}
	if _, _, err := selectRows("mnrs,typo"); err == nil || !strings.Contains(err.Error(), "ag-leader") {
		t.Errorf("error %v", err)
	}
}

func TestRaceTable(t *testing.T) {
	b, out := newBench(t)
	if err := b.raceAll(context.Background(), []string{"broadcast", "voter"}, []int64{100, 1e7}, 20*time.Millisecond); err != nil {
		t.Fatal(err)
	}
	wantText(t, out, "| broadcast | 100 |", "| voter | 10⁷ | 1 |", "cut off", "of 4 cases")
	if strings.Contains(out.String(), string(unknown)) {
		t.Error(out)
	}
}

func TestLeapsDoNotRaceAnExactAuto(t *testing.T) {
	r, err := job{Protocol: "broadcast", N: 1000, Stretch: 0.1}.race()
	if err != nil || r.Leapt {
		t.Fatal(r, err)
	}
	for name := range r.Ratios {
		if strings.Contains(name, "leap") {
			t.Errorf("%s took part", name)
		}
	}
	if name, ratio := (raceResult{Ratios: map[string]float64{"agents": 3, "exact": 1.5, "batches": 0.2}}).best(); name != "agents" || ratio != 3 {
		t.Errorf("the best is %s, by %v", name, ratio)
	}
}

func TestSecondsAt(t *testing.T) {
	l := lap{marks: []mark{{0, 0}, {10, 4}, {30, 5}}}
	for at, want := range map[float64]float64{0: 0, 5: 2, 10: 4, 20: 4.5, 30: 5, 99: 5} {
		if got := l.secondsAt(at); math.Abs(got-want) > 1e-12 {
			t.Errorf("%v s at time %v, want %v", got, at, want)
		}
	}
}

func TestEnsureRepeatsOnlyWhatFailedOrChanged(t *testing.T) {
	folder := filepath.Join(t.TempDir(), "with space")
	succeed, fail := []string{"mkdir", folder}, []string{"false"}
	for i, step := range []struct {
		contents string
		command  []string
		ok       bool
	}{{"a", fail, false}, {"a", succeed, true}, {"a", fail, true}, {"b", fail, false}, {"b", succeed, true}} {
		if err := ensure(context.Background(), folder, step.contents, step.command); (err == nil) != step.ok {
			t.Errorf("step %d: error %v", i, err)
		}
	}
}

func TestFigure(t *testing.T) {
	for x, want := range map[float64]string{0.1234: "0.123", 250: "250", 1e9: "10⁹", 1.1e10: "1.1·10¹⁰", 2.5e-5: "2.5·10⁻⁵"} {
		if got := figure(x); got != want {
			t.Errorf("%v is written %s, want %s", x, got, want)
		}
	}
}
