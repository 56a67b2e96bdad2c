package table

import (
	"hash/maphash"
	"math/bits"
	"reflect"
	"slices"

	"github.com/census/census/countsim/internal/prefetch"
)

// numbering gives small, reusable numbers to values. Number 0 stands for none.
//
// It has its own index because a run may number and drop millions of values. A map
// would hash each of them three times, and take several times the processor's cache.
type numbering[T comparable] struct {
	values []T
	used   []bool
	hashes []uint32
	free   []int32 // descending, so that low numbers are reused first and arrays stay short
	inUse  int

	// index is probed linearly. An entry is a number, under the bits of its hash that the place does not give.
	index  []uint32
	seed   maphash.Seed // decides places in the index, and never a number
	layout layout
}

func newNumbering[T comparable]() numbering[T] {
	n := numbering[T]{values: make([]T, 1), used: make([]bool, 1), hashes: make([]uint32, 1), seed: maphash.MakeSeed()}
	n.layout = layoutOf(reflect.TypeFor[T]())
	n.reindex(4)
	return n
}

// reserve makes room for so many more values.
func (n *numbering[T]) reserve(room int) {
	n.values, n.used, n.hashes = slices.Grow(n.values, room), slices.Grow(n.used, room), slices.Grow(n.hashes, room)
	n.reindex(len(n.values) + room)
}

// number returns the number of a value, and gives it one if it is new.
func (n *numbering[T]) number(value T) int32 {
	hash := n.hash(value)
	id := n.find(value, hash)
	if id == 0 {
		id = n.vacant()
		n.assign(id, value, hash)
	}
	return id
}

func (n *numbering[T]) hash(value T) uint32 {
	if n.layout.flat {
		return uint32(hashFlat(&value, n.layout.masks))
	}
	return uint32(maphash.Comparable(n.seed, value))
}

// prefetchIndex and then prefetchValue ask the processor for what find will most likely read.
func (n *numbering[T]) prefetchIndex(hash uint32) {
	prefetch.Value(&n.index[int(hash)&(len(n.index)-1)])
}

func (n *numbering[T]) prefetchValue(hash uint32) {
	mask := uint32(len(n.index) - 1)
	prefetch.Value(&n.values[n.index[hash&mask]&mask])
}

// find returns the number of a value, or 0.
func (n *numbering[T]) find(value T, hash uint32) int32 {
	mask := uint32(len(n.index) - 1)
	for at := hash & mask; n.index[at] != 0; at = (at + 1) & mask {
		if entry := n.index[at]; entry^hash <= mask && n.values[entry&mask] == value {
			return int32(entry & mask)
		}
	}
	requireEqualToItself(value)
	return 0
}

func requireEqualToItself[T comparable](value T) {
	if value != value { //nolint:staticcheck // true of a value that holds NaN
		Fail("%+v holds NaN, so it does not equal itself and cannot be counted", value)
	}
}

// vacant returns a number that it will not return again before the next retain.
func (n *numbering[T]) vacant() (id int32) {
	if last := len(n.free) - 1; last >= 0 {
		id, n.free = n.free[last], n.free[:last]
		return id
	}
	var none T
	n.values, n.used, n.hashes = append(n.values, none), append(n.used, false), append(n.hashes, 0)
	if 2*len(n.values) > len(n.index) {
		n.reindex(len(n.values))
	}
	return int32(len(n.values) - 1)
}

// assign gives a vacant number to a value that find did not know.
func (n *numbering[T]) assign(id int32, value T, hash uint32) {
	n.values[id], n.used[id], n.hashes[id] = value, true, hash
	n.inUse++
	n.enter(id)
}

func (n *numbering[T]) enter(id int32) {
	hash, mask := n.hashes[id], uint32(len(n.index)-1)
	at := hash & mask
	for n.index[at] != 0 {
		at = (at + 1) & mask
	}
	n.index[at] = hash&^mask | uint32(id)
}

// reindex builds an index that so many numbers fill to at most a half.
func (n *numbering[T]) reindex(numbers int) {
	size := 1 << bits.Len(uint(2*numbers-1))
	n.index = slices.Grow(n.index[:0], size)[:size]
	clear(n.index)
	for id, used := range n.used {
		if used {
			n.enter(int32(id))
		}
	}
}

// holds reports whether id is the number of value.
func (n *numbering[T]) holds(id int32, value *T) bool {
	return int(id) < len(n.used) && n.used[id] && n.values[id] == *value
}

// retain frees every number that keep does not mark.
func (n *numbering[T]) retain(keep []bool) {
	n.free = n.free[:0]
	before := len(n.values)
	for id := len(n.values) - 1; id > 0; id-- {
		if keep[id] && n.used[id] {
			continue
		}
		if n.used[id] {
			n.used[id] = false
			n.inUse--
		}
		if id == len(n.values)-1 {
			n.values, n.used, n.hashes = n.values[:id], n.used[:id], n.hashes[:id]
		} else {
			n.free = append(n.free, int32(id))
		}
	}
	n.reindex(before)
}
