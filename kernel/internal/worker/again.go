//go:build linux || darwin

package worker

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"runtime"
	"runtime/debug"
	"slices"
	"strings"
	"sync"
	"time"

	"golang.org/x/sys/unix"

	"github.com/census/census/kernel/internal/frontend"
	"github.com/census/census/kernel/internal/stash"
	"github.com/census/census/kernel/internal/wire"
)

// A whole program first makes the values of earlier cells: for each cell it
// calls Enter, and then Load or Again for some of its statements. Its own cell starts at Begin.

// Shared returns a variable of a whole program. Cells may know it by different types of one layout.
func Shared[T any](name string) *T {
	pointer, _ := shared.LoadOrStore(name, new(T))
	return (*T)(reflect.ValueOf(pointer).UnsafePointer())
}

// past is a cell's state while it runs earlier statements.
type past struct {
	sync.Mutex
	ctx       context.Context
	statement string
	calls     map[string]int // how often Store has been asked, by statement and call
	changed   []string       // the variables that came out differently
	reveal    func()         // ends the hiding of output
}

// Enter starts the part of one cell.
func (c *Cell) Enter(args ...string) {
	setArgs(args)
	if c.past.reveal == nil {
		c.past.reveal = Must(hideOutput())
	}
}

// Again precedes a statement that has run before, in dir. If stopped, the stop button ended it early.
func (c *Cell) Again(statement, dir string, stopped bool) {
	_ = os.Chdir(dir) // it may be gone, and not be needed
	// nb tells cells apart by their contexts.
	ctx, cancel := context.WithCancel(c.ctx)
	if context.AfterFunc(ctx, cancel); stopped {
		cancel()
	}
	c.past.Lock()
	defer c.past.Unlock()
	c.past.ctx, c.past.statement = ctx, statement
}

// Load sets variables to their stored values.
func (c *Cell) Load(data []byte, names ...string) {
	variables, _ := pointers(names)
	Must(0, stash.Decode(data, variables))
}

// Compare follows a statement that has run again, and notes a variable that has not come out as it did at first.
func (c *Cell) Compare(place, name string, digest uint64) {
	if variable, ok := shared.Load(place); ok && stash.Digest(variable) != digest && !slices.Contains(c.past.changed, name) {
		c.past.changed = append(c.past.changed, name)
	}
}

// Stored returns the content of a file of stored values.
func (c *Cell) Stored(name string) []byte {
	return Must(os.ReadFile(filepath.Join(c.keeper.command.Values, name)))
}

// Begin precedes the cell's own statements.
func (c *Cell) Begin() {
	if c.past.reveal != nil {
		c.past.reveal()
		Must(0, os.Chdir(c.keeper.dir))
	}
	if len(c.past.changed) > 0 {
		fmt.Fprintf(os.Stderr, "Warning: making %s again gave another value than at first. The portable backend runs a statement again if it "+
			"cannot store its values, so give that statement a fixed seed and inputs that do not change.\n", strings.Join(c.past.changed, " and "))
	}
	c.keeper.goroutines = runtime.NumGoroutine()
	c.loaded.Store(true)
}

func (c *Cell) context() context.Context {
	c.past.Lock()
	defer c.past.Unlock()
	if c.past.ctx != nil && !c.loaded.Load() {
		return c.past.ctx
	}
	return c.ctx
}

// store implements [frontend.Store].
func (c *Cell) store(call string) string {
	command, p := c.keeper.command, &c.past
	p.Lock()
	defer p.Unlock()
	if command.Plugin != "" || len(command.Steps) == 0 {
		return ""
	}
	if c.loaded.Load() {
		p.statement = command.Steps[min(int(c.finished.Load()), len(command.Steps)-1)].Name
	}
	dir := filepath.Join(command.Values, p.statement)
	if os.MkdirAll(dir, 0o700) != nil {
		return ""
	}
	// The call is part of the name because a loop over a map makes its calls in another order each time.
	path := filepath.Join(dir, fmt.Sprintf("%.8x", sha256.Sum256([]byte(call))))
	p.calls[path]++
	return fmt.Sprint(path, "-", p.calls[path])
}

// hideOutput discards all that is printed, but for a crash, and explains the silence if it lasts.
func hideOutput() (reveal func(), err error) {
	null, err := os.OpenFile(os.DevNull, os.O_WRONLY, 0)
	if err != nil {
		return nil, err
	}
	defer null.Close()
	stdout, err1 := unix.FcntlInt(1, unix.F_DUPFD_CLOEXEC, 0)
	stderr, err2 := unix.FcntlInt(2, unix.F_DUPFD_CLOEXEC, 0)
	shown := os.NewFile(uintptr(stderr), "stderr")
	slow := time.AfterFunc(5*time.Second, func() {
		fmt.Fprintln(shown, "Running earlier statements again, for values that cannot be stored.")
	})
	reveal = func() {
		slow.Stop()
		// These undo what has just worked.
		_, _, _ = unix.Dup2(stdout, 1), unix.Dup2(stderr, 2), debug.SetCrashOutput(nil, debug.CrashOptions{})
	}
	return reveal, errors.Join(err1, err2, debug.SetCrashOutput(shown, debug.CrashOptions{}), unix.Dup2(int(null.Fd()), 1), unix.Dup2(int(null.Fd()), 2))
}

// unseen is the frontend of a program that no kernel runs.
type unseen struct{}

func (unseen) Show(string, map[string]any) {}
func (unseen) Context() context.Context    { return current.Load().context() }

// Alone runs a whole program without a kernel.
func Alone() {
	frontend.Attach(unseen{})
	c := newCell(wire.Command{})
	current.Store(c)
	c.run(nil)
	if failure := (<-c.ended).Failure; failure != nil {
		report("The cell failed: ", failure)
		os.Exit(1)
	}
}
