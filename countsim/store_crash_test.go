//go:build unix

package countsim_test

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"

	"github.com/census/census/countsim"
)

const childVariable = "CENSUS_TEST_CRASH"

// crash runs a stored form in another process, which stores a restart point and then meets its fate.
func crash(t *testing.T, f form, path string, work float64, fate string) (output []byte, err error) {
	child := exec.CommandContext(t.Context(), os.Args[0], "-test.run=^TestCrashingChild$")
	child.Env = append(os.Environ(), fmt.Sprintf("%s=%q %q %v %s", childVariable, f.name, path, work, fate))
	return child.CombinedOutput()
}

func TestCrashingChild(t *testing.T) {
	var name, path, fate string
	var work float64
	if _, err := fmt.Sscanf(os.Getenv(childVariable), "%q %q %v %s", &name, &path, &work, &fate); err != nil {
		t.Skip("it is only run by TestAKilledRunAndOneOnAFullDiskGoOn")
	}
	countsim.RestartEvery(t, work)
	countsim.ReportAtEveryPause(t)
	f, written := formNamed(name), watchFile(path)
	var kept []byte
	f.settings.File = path
	f.settings.Progress = func(countsim.Progress) {
		if kept != nil || !written() {
			return
		}
		if fate == "killed" {
			_ = syscall.Kill(os.Getpid(), syscall.SIGKILL)
			select {}
		}
		kept = readFile(t, path)
		room := uint64(len(kept) / 2)
		if err := syscall.Setrlimit(syscall.RLIMIT_FSIZE, &syscall.Rlimit{Cur: room, Max: room}); err != nil {
			t.Fatal(err)
		}
	}
	r, err := countsim.Run(t.Context(), f.protocol, f.settings)
	if !errors.Is(err, syscall.EFBIG) || !strings.Contains(err.Error(), path) || r == nil || r.Stop != countsim.Interrupted {
		t.Fatalf("got %v and %v, want the result so far and an error that names the file", r, err)
	}
	if !bytes.Equal(readFile(t, path), kept) {
		t.Fatal("the file has changed")
	}
	os.Exit(0) // the test's own files could not be written any more
}

func TestAKilledRunAndOneOnAFullDiskGoOn(t *testing.T) {
	for _, name := range []string{"agent array", "found views", "loose values", "every edge", "disturbances", "network"} {
		t.Run(name, func(t *testing.T) {
			f := formNamed(name)
			work := restartOften(t, f, 6)
			settings, reached := inFile(t, f.settings), 0.0
			for _, fate := range []string{"killed", "full"} {
				output, err := crash(t, f, settings.File, work, fate)
				if want := map[string]string{"killed": "signal: killed", "full": "<nil>"}[fate]; fmt.Sprint(err) != want {
					t.Fatalf("the child ended with %v, want %s:\n%s", err, want, output)
				}
				loaded, err := countsim.Load(settings.File)
				if err != nil || loaded.Stop != "" || loaded.Time <= reached {
					t.Fatalf("%s after time %v: loaded %v, %v", fate, reached, loaded, err)
				}
				reached = loaded.Time
			}
			r := mustRun(t, f.protocol, settings)
			if r.Resumed != reached {
				t.Errorf("it went on from time %v, want %v", r.Resumed, reached)
			}
			requireSame(t, "the run", whole(t, r), whole(t, mustRun(t, f.protocol, f.settings)))
			if left, _ := filepath.Glob(filepath.Join(filepath.Dir(settings.File), "*")); !slices.Equal(left, []string{settings.File}) {
				t.Errorf("the folder holds %q", left)
			}
		})
	}
}
