//go:build linux || darwin

package worker

import (
	"context"
	"fmt"
	"os"
	"reflect"
	"regexp"
	"runtime"
	"strings"
	"sync/atomic"

	"github.com/census/census/kernel/internal/plain"
	"github.com/census/census/kernel/internal/wire"
)

// A Cell is one execution of a cell.
type Cell struct {
	ctx    context.Context
	cancel context.CancelFunc

	stopped   atomic.Bool  // by the stop button
	abandoned atomic.Bool  // it was blocked then, and must not go on if it wakes
	started   atomic.Bool  // its code runs
	loaded    atomic.Bool  // and has come to its own statements
	finished  atomic.Int64 // statements
	goroutine atomic.Int64

	keeper keeper
	past   past
	result map[string]any
	ended  chan wire.Outcome
}

func newCell(command wire.Command) *Cell {
	c := &Cell{ended: make(chan wire.Outcome, 1), keeper: keeper{command: command}, past: past{calls: map[string]int{}}}
	c.ctx, c.cancel = context.WithCancel(context.Background())
	return c
}

func (c *Cell) run(open func(plugin string) error) {
	c.goroutine.Store(goroutineID())
	defer c.own()()
	var failure *wire.Failure
	defer func() {
		if problem := recover(); problem != nil {
			failure = describe(problem)
			if !c.loaded.Load() && c.past.reveal != nil {
				c.past.reveal()
				failure.Message += "\nThis was while making the values of earlier cells again. The cell has not run."
			}
		}
		c.ended <- wire.Outcome{Result: c.result, Failure: failure}
	}()
	if err := c.load(open); err != nil {
		failure = &wire.Failure{Kind: "Error", Message: "loading the cell: " + err.Error()}
		return
	}
	c.started.Store(true)
	registered(c)
}

// Finish records that the first count statements are done.
func (c *Cell) Finish(count int64) {
	if c.abandoned.Load() {
		panic(stop{})
	}
	if c.loaded.Load() {
		c.finished.Store(count)
	}
}

// mistake is an error that is the cell's result, not a crash.
type mistake struct{ error }

func (mistake) UserError() {}

// Must returns value, or ends the cell with err.
func Must[T any](value T, err error) T {
	if err != nil {
		panic(mistake{err})
	}
	return value
}

// Guard wraps the function of a go statement, so that its panic ends that goroutine and not the worker.
func Guard[F any](function F) F {
	owner, f := current.Load(), reflect.ValueOf(function)
	guarded := func(call func()) {
		defer owner.own()()
		defer func() {
			if problem := recover(); problem != nil && problem != (stop{}) {
				report("A goroutine ended with ", describe(problem))
			}
		}()
		call()
	}
	if plain, ok := any(function).(func()); ok {
		return any(func() { guarded(plain) }).(F)
	}
	return reflect.MakeFunc(f.Type(), func(args []reflect.Value) (results []reflect.Value) {
		call := f.Call
		if f.Type().IsVariadic() {
			call = f.CallSlice
		}
		guarded(func() { call(args) })
		for out := range f.Type().Outs() {
			results = append(results, reflect.Zero(out))
		}
		return results
	}).Interface().(F)
}

func report(lead string, failure *wire.Failure) {
	text := lead + failure.Message + "\n"
	for _, frame := range failure.Frames {
		text += fmt.Sprintf("    %s:%d\n", frame.Cell, frame.Line)
	}
	fmt.Fprint(os.Stderr, text)
}

var cellName = regexp.MustCompile(`In\[\d+\]$`)

// describe must be called while the panicking frames are still on the stack.
func describe(problem any) *wire.Failure {
	failure := &wire.Failure{Kind: "Panic", Message: wire.Unmark("panic: " + plain.Text(problem))}
	switch problem.(type) {
	case stop:
		failure.Kind, failure.Message = wire.Interrupted, interruptedMessage
	case interface{ UserError() }:
		failure.Kind, failure.Message = "Error", wire.Unmark(fmt.Sprint(problem))
	}
	const mostFrames = 12
	callers := make([]uintptr, 200)
	frames := runtime.CallersFrames(callers[:runtime.Callers(0, callers)])
	for more := true; more && len(failure.Frames) < mostFrames; {
		var frame runtime.Frame
		frame, more = frames.Next()
		if cell := cellName.FindString(frame.File); cell != "" {
			note := ""
			if _, name, _ := strings.Cut(frame.Function, "."); !strings.HasPrefix(name, wire.Mark+"cell") {
				note = "in " + wire.Unmark(name)
			}
			failure.Frames = append(failure.Frames, wire.Frame{Cell: cell, Line: frame.Line, Note: note})
		}
	}
	return failure
}
