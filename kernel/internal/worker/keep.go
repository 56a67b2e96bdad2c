//go:build linux || darwin

package worker

import (
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"sync"
	"time"

	"github.com/census/census/kernel/internal/stash"
	"github.com/census/census/kernel/internal/wire"
)

// shared holds a pointer to each of the notebook's variables, by the name of its storage.
var shared sync.Map

// Share lets the worker store a variable of a plugin.
func Share(name string, pointer any) { shared.Store(name, pointer) }

// pointers returns false if the program lacks one of the variables.
func pointers(names []string) (all []any, ok bool) {
	for _, name := range names {
		pointer, ok := shared.Load(name)
		if !ok {
			return nil, false
		}
		all = append(all, pointer)
	}
	return all, true
}

// A keeper stores what a cell's statements change, so that another process need not run them again.
type keeper struct {
	sync.Mutex
	command    wire.Command
	kept       []wire.Kept
	open       *wire.Step // the statements that are not stored yet, as one
	dir        string     // in which the running statement began
	goroutines int        // before the first statement
}

// Keep follows a statement, once its variables are set.
func (c *Cell) Keep() {
	if k := &c.keeper; c.loaded.Load() && !c.abandoned.Load() {
		k.Lock()
		defer k.Unlock()
		// Only a goto finishes statements out of order, and then all are open.
		for len(k.kept) < min(int(c.finished.Load()), len(k.command.Steps)) {
			step := k.command.Steps[len(k.kept)]
			k.join(step)
			kept := wire.Kept{Dir: k.dir, Stopped: c.stopped.Load(), Open: k.open.Lingers || !k.quiet()}
			if !kept.Open {
				k.store(&kept, step.Name)
			}
			k.kept = append(k.kept, kept)
			k.dir, _ = os.Getwd()
		}
	}
}

// keepLast stores what is still open when the cell ends, and what an unfinished statement has changed.
func (c *Cell) keepLast() []wire.Kept {
	k := &c.keeper
	k.Lock()
	defer k.Unlock()
	if next := len(k.kept); next < len(k.command.Steps) {
		step := k.command.Steps[next]
		unset := func(name string) bool { return slices.Contains(step.Fresh, name) }
		step.Flat, step.Linked = slices.DeleteFunc(step.Flat, unset), slices.DeleteFunc(step.Linked, unset)
		k.join(step)
		k.kept = append(k.kept, wire.Kept{})
	}
	if last := len(k.kept) - 1; k.open != nil {
		kept := &k.kept[last]
		if kept.Open, kept.Running = false, !k.quiet(); kept.Running {
			k.open.Linked = nil // to read a map while a goroutine writes it is fatal
		}
		k.store(kept, k.command.Steps[last].Name)
	}
	return k.kept
}

func (k *keeper) join(step wire.Step) {
	if k.open == nil {
		k.open = &wire.Step{}
	}
	union := func(a, b []string) []string { return slices.Compact(slices.Sorted(slices.Values(slices.Concat(a, b)))) }
	o := k.open
	o.Linked = union(o.Linked, step.Linked)
	o.Flat = slices.DeleteFunc(union(o.Flat, step.Flat), func(name string) bool { return slices.Contains(o.Linked, name) })
	o.Spawns, o.Lingers = o.Spawns || step.Spawns, o.Lingers || step.Lingers
}

// quiet reports whether the goroutines of the open statements have ended. One that has just signalled its end gets a moment.
func (k *keeper) quiet() bool {
	for range 20 {
		if !k.open.Spawns || runtime.NumGoroutine() <= k.goroutines {
			return true
		}
		time.Sleep(time.Millisecond)
	}
	return false
}

// store closes the open statements. What it cannot store, for whatever reason, is made by running them again.
func (k *keeper) store(kept *wire.Kept, step string) {
	write := func(file string, names []string) (stored []string) {
		variables, ok := pointers(names)
		if !ok || len(names) == 0 {
			return nil
		}
		data, entangled, ok := stash.Encode(variables, k.command.MostBytes)
		dir := filepath.Join(k.command.Values, step)
		if !ok || os.MkdirAll(dir, 0o700) != nil || os.WriteFile(filepath.Join(dir, file), data, 0o600) != nil {
			for i, name := range names {
				kept.Digests[name] = stash.Digest(variables[i])
			}
			return nil
		}
		kept.Entangled = entangled
		return names
	}
	kept.Digests = map[string]uint64{}
	kept.Flat = write(wire.FlatFile, k.open.Flat)
	kept.Linked = write(wire.LinkedFile, k.open.Linked)
	k.open = nil
}
