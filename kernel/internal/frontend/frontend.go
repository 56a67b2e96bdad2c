// Package frontend connects code in a cell to the notebook that runs it.
// The kernel's worker attaches itself; in any other program nothing is attached.
package frontend

import (
	"context"
	"errors"
	"sync/atomic"
)

// Host is the side that owns the notebook.
type Host interface {
	Show(id string, bundle map[string]any)
	Context() context.Context
}

// A Repeater is a host that can run a cell's statements again, in another process.
type Repeater interface {
	Store(call string) string
	Program() (string, error)
}

var host atomic.Pointer[Host]

// Attach makes h receive every later call. A nil h detaches.
func Attach(h Host) {
	if h == nil {
		host.Store(nil)
		return
	}
	host.Store(&h)
}

// Attached reports whether the program runs inside the census kernel.
func Attached() bool { return host.Load() != nil }

// Show displays a bundle, which maps MIME types to strings, or to bytes for image/png.
// A non-empty id displays at its first use and updates that output afterwards.
// Show is safe for concurrent use, and does nothing outside the kernel.
func Show(id string, bundle map[string]any) {
	if h := host.Load(); h != nil {
		(*h).Show(id, bundle)
	}
}

// Context returns the running cell's context, which the stop button cancels.
// Outside the kernel it is never cancelled.
func Context() context.Context {
	if h := host.Load(); h != nil {
		return (*h).Context()
	}
	return context.Background()
}

func repeater() Repeater {
	if h := host.Load(); h != nil {
		r, _ := (*h).(Repeater)
		return r
	}
	return nil
}

// Store returns the path of a file for the result of a long call, which call describes.
// When the running statement is run again, the same call gets the same path, and
// can read its result back. The path is "" where statements run only once.
func Store(call string) string {
	if r := repeater(); r != nil {
		return r.Store(call)
	}
	return ""
}

// Program builds an executable that makes the values that the running statement needs, and
// then runs that statement and shows nothing. It takes seconds, and the file ends with the kernel.
func Program() (path string, err error) {
	if r := repeater(); r != nil {
		return r.Program()
	}
	return "", errors.New("only a cell of the census kernel can be made into a program")
}
