// Package vec sets the length of the slices that the engines reuse.
package vec

import "slices"

// Scratch returns a slice of the given length with any contents, in buffer's memory if that is large enough.
func Scratch[T any](buffer []T, length int) []T {
	return slices.Grow(buffer[:0], length)[:length]
}

// Zeros is Scratch with every entry set to zero.
func Zeros[T any](buffer []T, length int) []T {
	buffer = Scratch(buffer, length)
	clear(buffer)
	return buffer
}

// Pad appends zeros to a slice that is shorter than length.
func Pad[T any](slice []T, length int) []T {
	if length <= len(slice) {
		return slice
	}
	return append(slice, make([]T, length-len(slice))...)
}
