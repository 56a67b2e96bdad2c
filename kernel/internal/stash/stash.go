// Package stash copies variables of plain data from one process to another, which has the same types.
//
// Unlike encoding/gob it takes lower-case fields and cycles, and it knows when a copy would not
// be faithful: it refuses functions, channels, a library's private state, and memory that overlaps.
package stash

import (
	"reflect"
	"slices"
	"strings"
	"sync"
	"time"
	"unsafe"
)

// A pointer, a map or a slice is written as one of these, or as firstReference plus the number of one already written.
const (
	isNil = iota
	isNew
	firstReference
)

var (
	timeType = reflect.TypeFor[time.Time]()
	// inInterfaces are the types that an interface may hold: any other has no name that both processes know.
	inInterfaces = []reflect.Type{
		nil, reflect.TypeFor[bool](), reflect.TypeFor[int](), reflect.TypeFor[int64](), reflect.TypeFor[uint64](), reflect.TypeFor[float64](),
		reflect.TypeFor[string](), reflect.TypeFor[[]any](), reflect.TypeFor[map[string]any](),
	}
)

// isReadable reports whether the private fields of a package are mere data. Those of others may stand for a file, say.
// An exported field has no package.
func isReadable(pkgPath string) bool {
	const countsim = "github.com/census/census/countsim/"
	return slices.Contains([]string{"", "main", "notebook", "math/big", "sweep", "internal/trialfile", "chart", "verify"}, strings.TrimPrefix(pkgPath, countsim))
}

// A nature is what is worth working out only once about a type.
type nature struct{ onlyBytes, opaque bool }

var natures sync.Map

func natureOf(t reflect.Type) nature {
	if known, ok := natures.Load(t); ok {
		return known.(nature)
	}
	n := nature{onlyBytes: t.Kind() <= reflect.Complex128}
	switch t.Kind() {
	case reflect.Array:
		n.onlyBytes = natureOf(t.Elem()).onlyBytes
	case reflect.Struct:
		n.onlyBytes = true
		for field := range t.Fields() {
			n.onlyBytes = n.onlyBytes && natureOf(field.Type).onlyBytes
			n.opaque = n.opaque || !isReadable(field.PkgPath)
		}
	}
	natures.Store(t, n)
	return n
}

// memory returns the bytes of count values that start with v.
func memory(v reflect.Value, count int) []byte {
	return unsafe.Slice((*byte)(v.Addr().UnsafePointer()), count*int(v.Type().Size()))
}

// field returns a struct's field in a form that can be read and set, though its name be lower-case.
func field(v reflect.Value, i int) reflect.Value {
	f := v.Field(i)
	return reflect.NewAt(f.Type(), f.Addr().UnsafePointer()).Elem()
}
