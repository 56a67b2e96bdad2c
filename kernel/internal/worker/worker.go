//go:build linux || darwin

// Package worker is the process in which cells run: one for the whole notebook, which loads each
// cell as a plugin, or with the portable backend one for each cell. What it exports is for generated code.
package worker

import (
	"context"
	"encoding/gob"
	"errors"
	"fmt"
	"os"
	"slices"
	"strconv"
	"sync"
	"sync/atomic"
	"syscall"

	"github.com/census/census/kernel/internal/frontend"
	"github.com/census/census/kernel/internal/wire"
)

var (
	current    atomic.Pointer[Cell] // the running cell, or the last one
	registered func(*Cell)          // set while a plugin or a whole program initialises
)

// Register hands over the statements of the cell that is being loaded.
func Register(statements func(*Cell)) { registered = statements }

// link is the worker's end of the pipes to the kernel.
type link struct {
	mu      sync.Mutex
	events  *gob.Encoder
	answers chan *wire.Answer
}

func (l *link) send(event wire.Event) *wire.Answer {
	l.mu.Lock()
	defer l.mu.Unlock()
	if err := l.events.Encode(event); err != nil {
		fmt.Fprintln(os.Stderr, "census: lost the kernel:", err)
		os.Exit(1)
	}
	if event.Outcome != nil {
		return nil
	}
	return <-l.answers
}

// Show implements frontend.Host.
func (l *link) Show(id string, bundle map[string]any) {
	if c := current.Load(); c.loaded.Load() || c.keeper.command.Plugin != "" {
		l.send(wire.Event{Display: &wire.Display{ID: id, Bundle: bundle}})
	}
}

// Context implements frontend.Host.
func (l *link) Context() context.Context { return current.Load().context() }

// Store implements frontend.Repeater.
func (l *link) Store(call string) string { return current.Load().store(call) }

// Program implements frontend.Repeater.
func (l *link) Program() (string, error) {
	c := current.Load()
	if !c.loaded.Load() {
		return "", errors.New("an earlier cell has work left to do: run that cell again")
	}
	c.keeper.Lock()
	kept := slices.Clone(c.keeper.kept)
	c.keeper.Unlock()
	answer := l.send(wire.Event{Kept: kept})
	if answer.Error != "" {
		return "", errors.New(answer.Error)
	}
	return answer.Program, nil
}

// Serve runs the kernel's commands until it closes their pipe. open loads a plugin; a whole program needs none.
func Serve(open func(plugin string) error) {
	l := &link{events: gob.NewEncoder(inherited(wire.EventFD)), answers: make(chan *wire.Answer, 1)}
	frontend.Attach(l)
	// A Slurm sweep runs the calling program again, and must know that a cell is not one.
	_ = os.Setenv("CENSUS_CELL", strconv.Itoa(os.Getpid())) // fails only for a malformed name
	for commands := gob.NewDecoder(inherited(wire.CommandFD)); ; {
		var command wire.Command
		switch err := commands.Decode(&command); {
		case err != nil:
			return
		case command.Answer != nil:
			l.answers <- command.Answer
		case command.Interrupt:
			current.Load().interrupt()
		default:
			c := newCell(command)
			current.Store(c)
			go func() {
				go c.run(open)
				l.send(wire.Event{Outcome: c.wait()})
			}()
		}
	}
}

// load applies the command's settings and registers the cell's statements.
func (c *Cell) load(open func(plugin string) error) error {
	command := c.keeper.command
	for name, value := range command.Env {
		if err := os.Setenv(name, value); err != nil {
			return err
		}
	}
	if command.Dir != "" {
		if err := os.Chdir(command.Dir); err != nil {
			return err
		}
	}
	c.keeper.dir, _ = os.Getwd() // a cell may have removed it
	if open == nil {
		return nil
	}
	setArgs(command.Args)
	err := open(command.Plugin)
	if err == nil {
		c.Begin()
	}
	return err
}

// inherited opens a pipe from the kernel, and keeps it from the programs that cells start.
func inherited(fd int) *os.File {
	syscall.CloseOnExec(fd)
	return os.NewFile(uintptr(fd), "kernel")
}
