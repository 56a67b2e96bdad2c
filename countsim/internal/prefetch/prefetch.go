// Package prefetch asks the processor for memory ahead of need. It never changes a result.
//
// With tens of thousands of states the engines' arrays outgrow the caches, and a
// miss that is waited for costs as much as hundreds of instructions.
package prefetch

import "unsafe"

// Slice asks for all of a slice.
func Slice[T any](s []T) {
	if len(s) > 0 {
		lines(unsafe.Pointer(&s[0]), uintptr(len(s))*unsafe.Sizeof(s[0]))
	}
}

// Value asks for one value.
func Value[T any](p *T) { lines(unsafe.Pointer(p), unsafe.Sizeof(*p)) }
