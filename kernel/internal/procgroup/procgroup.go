//go:build linux || darwin

// Package procgroup ties child processes and temporary folders to the life of this process.
//
// Each is guarded by a shell that waits on a pipe from us. The system closes
// the pipe however we end, so the clean-up happens after a SIGKILL too.
package procgroup

import (
	"fmt"
	"io"
	"os"
	"os/exec"
	"syscall"
)

type guard struct {
	shell *exec.Cmd
	pipe  io.Closer
}

func startGuard(cleanUp string, args ...string) (guard, error) {
	script := `trap '' INT TERM HUP; read -r _; ` + cleanUp
	shell := exec.Command("/bin/sh", append([]string{"-c", script, "census-guard"}, args...)...)
	shell.Dir = "/"
	shell.Env = []string{"PATH=/usr/bin:/bin:" + os.Getenv("PATH")}
	shell.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	pipe, err := shell.StdinPipe()
	if err == nil {
		err = shell.Start()
	}
	if err != nil {
		return guard{}, fmt.Errorf("starting /bin/sh: %w", err)
	}
	return guard{shell, pipe}, nil
}

// Close cleans up now, and waits for that.
func (g guard) Close() {
	g.pipe.Close()
	_ = g.shell.Wait() // a group's guard ends by its own SIGKILL
}

// A Group is a set of processes, with their descendants, that Close kills.
type Group struct{ guard }

// New returns an empty group.
func New() (*Group, error) {
	g, err := startGuard("kill -s KILL 0")
	if err != nil {
		return nil, err
	}
	return &Group{g}, nil
}

// Add makes cmd, which has not started yet, a member of the group.
func (g *Group) Add(cmd *exec.Cmd) {
	cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true, Pgid: g.shell.Process.Pid}
}

// A Dir is a temporary folder that Close removes.
type Dir struct {
	guard
	Path string
}

// TempDir makes a folder as [os.MkdirTemp] does.
func TempDir(parent, pattern string) (*Dir, error) {
	path, err := os.MkdirTemp(parent, pattern)
	if err != nil {
		return nil, err
	}
	// A dying compiler may still add a file, hence the second try.
	g, err := startGuard(`rm -rf -- "$1" || { sleep 1; rm -rf -- "$1"; }`, path)
	if err != nil {
		os.Remove(path)
		return nil, err
	}
	return &Dir{g, path}, nil
}
