//go:build unix

package main

import (
	"context"
	_ "embed"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"time"
)

//go:embed peer.py
var peerScript string

// The libraries that the peers import. The peers themselves are installed
// without their dependencies, which include all of JupyterLab.
const (
	// ppsim 0.1.6 comes as source, and compiles only with Cython 0.29 and NumPy 1.
	olderLibraries = "Cython==0.29.37 numpy==1.26.4 pandas==2.2.3 natsort==8.4.0 tqdm==4.70.2 setuptools==75.8.0 wheel==0.45.1"
	newerLibraries = "gpac==2.0.0 rebop==0.9.2 numpy==2.4.6 pandas==3.1.2 natsort==8.4.0 tqdm==4.70.2"
)

// peer is one release of a rival simulator.
type peer struct {
	name, version string
	libraries     string
	// methods are the settings to try; the fastest counts.
	methods []string
}

var ppsimMethods = []string{"MultiBatch", sequential}

const sequential, dense = "SequentialArray", "dense"

// No release of ppsim is the fastest on every row.
var allPeers = []peer{
	{"ppsim", "0.1.6", olderLibraries, ppsimMethods},
	{"ppsim", "1.0.1", newerLibraries, ppsimMethods},
	{"ppsim", "1.0.2", newerLibraries, ppsimMethods},
	{"batss", "1.0.4", newerLibraries, []string{"clock", "proxy"}},
	{"rebop", "0.9.2", newerLibraries, []string{dense, "sparse"}},
}

func (p peer) String() string { return p.name + " " + p.version }

// obstacle says why the peer cannot run a job, or "".
func (p peer) obstacle(j job) string {
	if j.Modulus > 0 && p.name == "batss" {
		return fmt.Sprintf("it takes four minutes to set up these %d reactions, and then runs out of 16 GB", j.Modulus*(j.Modulus+1)/2)
	}
	return ""
}

// methodsFor leaves out what would take gigabytes: ppsim's array of 8 bytes an agent, and rebop's reactions × states.
func (p peer) methodsFor(j job) (methods []string) {
	for _, method := range p.methods {
		if (method != sequential || j.N <= 1e8) && (method != dense || j.Modulus == 0) {
			methods = append(methods, method)
		}
	}
	return methods
}

// install puts the peer in the user's cache, unless it is there.
func (p peer) install(ctx context.Context, python string) (worker, error) {
	cache, err := os.UserCacheDir()
	if err != nil {
		return worker{}, err
	}
	name := map[string]string{olderLibraries: "older", newerLibraries: "newer"}[p.libraries]
	environment := filepath.Join(cache, "census", "bench", name)
	private := filepath.Join(environment, "bin", "python")
	pip := []string{private, "-m", "pip", "install", "--quiet", "--disable-pip-version-check"}
	err = ensure(ctx, environment, p.libraries, []string{python, "-m", "venv", environment}, append(pip, strings.Fields(p.libraries)...))
	if err != nil {
		return worker{}, err
	}
	folder, release := filepath.Join(environment, p.name+"-"+p.version), p.name+"=="+p.version
	err = ensure(ctx, folder, release, append(pip, "--no-deps", "--no-build-isolation", "--target", folder, release))
	return worker{
		[]string{private, "-u", "-c", peerScript},
		[]string{"PYTHONPATH=" + folder, "PYTHONSAFEPATH=1", "OMP_NUM_THREADS=1", "OPENBLAS_NUM_THREADS=1", "RAYON_NUM_THREADS=1"},
	}, err
}

// ensure makes a folder anew with the commands, unless an earlier call got to the end for the same contents.
func ensure(ctx context.Context, folder, contents string, commands ...[]string) error {
	stamp := filepath.Join(folder, "installed.txt")
	if have, err := os.ReadFile(stamp); err == nil && string(have) == contents {
		return nil
	}
	fmt.Fprintf(os.Stderr, "installing %s in %s\n", contents, folder)
	if err := os.RemoveAll(folder); err != nil {
		return err
	}
	for _, command := range commands {
		if _, err := (worker{command: command}).run(ctx, 15*time.Minute); err != nil {
			return fmt.Errorf("cannot install %s: %w", contents, err)
		}
	}
	return os.WriteFile(stamp, []byte(contents), 0o600)
}
