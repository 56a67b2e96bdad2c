package countsim_test

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/census/census/countsim"
)

// whole is a result with its history and its picture.
func whole(t testing.TB, r *countsim.Result) string {
	t.Helper()
	lines := []string{outcome(t, r)}
	for _, s := range slices.Concat(r.History, r.Probes()) {
		outputs, err := s.By("output")
		lines = append(lines, fmt.Sprint(s.Time, outputs, err))
	}
	if picture, err := r.Picture("output"); err == nil {
		lines = append(lines, fmt.Sprint(picture.At[len(picture.At)/2], picture.At[len(picture.At)-1]))
	}
	return strings.Join(lines, "\n")
}

func requireSame(t testing.TB, what, got, want string) {
	t.Helper()
	at := 0
	for at < min(len(got), len(want)) && got[at] == want[at] {
		at++
	}
	if from := max(0, at-100); got != want {
		t.Fatalf("%s differs at byte %d:\n got …%.300s\nwant …%.300s", what, at, got[from:], want[from:])
	}
}

func inFile(t testing.TB, settings countsim.Settings) countsim.Settings {
	settings.File = filepath.Join(t.TempDir(), "kept.run")
	return settings
}

// breakOff interrupts a stored run a little after it has passed a restart point.
func breakOff(t *testing.T, p countsim.Protocol, settings countsim.Settings) *countsim.Result {
	t.Helper()
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	before, _ := os.Stat(settings.File)
	settings.Progress = func(countsim.Progress) {
		if now, err := os.Stat(settings.File); err == nil && !(before != nil && os.SameFile(before, now) && now.ModTime().Equal(before.ModTime())) {
			cancel()
		}
	}
	r, err := countsim.Run(ctx, p, settings)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

// restartOften gives a form about so many restart points.
func restartOften(t *testing.T, f form, points float64) {
	s := mustStart(t, f.protocol, f.settings)
	if _, err := s.Run(t.Context()); err != nil {
		t.Fatal(err)
	}
	countsim.RestartEvery(t, s.Work()/points)
}

func TestABrokenRunEndsInTheResultOfAnUnbrokenOne(t *testing.T) {
	countsim.ReportAtEveryPause(t)
	for _, f := range forms() {
		t.Run(f.name, func(t *testing.T) {
			restartOften(t, f, 6)
			unbroken := mustRun(t, f.protocol, f.settings)
			want, settings := whole(t, unbroken), inFile(t, f.settings)
			r, breaks := breakOff(t, f.protocol, settings), 0
			for ; r.Stop == countsim.Interrupted; breaks++ {
				next := breakOff(t, f.protocol, settings)
				if next.Resumed <= r.Resumed || next.Resumed > r.Time*1.1 {
					t.Fatalf("after times %v to %v it went on from %v", r.Resumed, r.Time, next.Resumed)
				}
				r = next
			}
			if breaks < 2 {
				t.Errorf("it was broken off only %d times", breaks)
			}
			requireSame(t, "the broken run", whole(t, r), want)

			settings.Progress = func(countsim.Progress) { t.Error("a finished run ran again") }
			again := mustRun(t, f.protocol, settings)
			requireSame(t, "the run that was read back", whole(t, again), want)
			if again.Resumed != again.Time {
				t.Errorf("Resumed = %v, want %v", again.Resumed, again.Time)
			}
			requireLoadsAs(t, settings.File, unbroken)
		})
	}
}

func requireLoadsAs(t *testing.T, path string, want *countsim.Result) {
	t.Helper()
	loaded, err := countsim.Load(path)
	if err != nil {
		t.Fatal(err)
	}
	if loaded.String() != want.String() || loaded.DefaultLabel != want.DefaultLabel || !slices.Equal(loaded.Final.Labels(), want.Final.Labels()) {
		t.Errorf("loaded %v by %q, want %v by %q", loaded, loaded.Final.Labels(), want, want.Final.Labels())
	}
	labels := want.Final.Labels()
	for _, label := range []string{"output", want.DefaultLabel, labels[len(labels)-1]} {
		got, err := loaded.Trajectory(label)
		if wanted, _ := want.Trajectory(label); err != nil || !reflect.DeepEqual(got, wanted) {
			t.Errorf("the loaded trajectory by %s differs: %v", label, err)
		}
	}
}
