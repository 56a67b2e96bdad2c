package stash

import (
	"cmp"
	"encoding/binary"
	"reflect"
	"slices"
	"time"
	"unsafe"
)

// deepest keeps a long linked list from overflowing the stack.
const deepest = 100_000

// Encode returns the values that the pointers lead to, or false if they cannot be copied
// faithfully in so many bytes. Entangled says that two of the variables share memory.
func Encode(variables []any, mostBytes int) (data []byte, entangled, ok bool) {
	e := &encoder{mostBytes: mostBytes, written: map[reference]origin{}}
	for e.variable = range variables {
		v := reflect.ValueOf(variables[e.variable])
		e.occupy(v.UnsafePointer(), v.Type().Elem().Size())
		e.value(v.Elem(), 0)
	}
	if e.refused || e.overlaps() {
		return nil, false, false
	}
	return e.data, e.entangled, true
}

type encoder struct {
	data               []byte
	mostBytes          int
	variable           int // the one being written
	written            map[reference]origin
	occupied           []span
	entangled, refused bool
}

type (
	reference struct {
		typ     reflect.Type
		address unsafe.Pointer
		length  int
	}
	origin struct{ number, variable int }
	span   struct {
		start unsafe.Pointer
		size  uintptr
	}
)

func (e *encoder) occupy(start unsafe.Pointer, size uintptr) {
	if size > 0 {
		e.occupied = append(e.occupied, span{start, size})
	}
}

// overlaps finds a pointer into another value, or two slices of one array. Their copies would be apart.
func (e *encoder) overlaps() bool {
	slices.SortFunc(e.occupied, func(a, b span) int { return cmp.Compare(uintptr(a.start), uintptr(b.start)) })
	for i := 1; i < len(e.occupied); i++ {
		if before := e.occupied[i-1]; uintptr(before.start)+before.size > uintptr(e.occupied[i].start) {
			return true
		}
	}
	return false
}

func (e *encoder) refuseIf(condition bool) { e.refused = e.refused || condition }

func (e *encoder) number(n int) { e.data = binary.AppendUvarint(e.data, uint64(n)) }

func (e *encoder) bytes(b []byte) {
	if e.refuseIf(len(e.data)+len(b) > e.mostBytes); !e.refused {
		e.data = append(e.data, b...)
	}
}

func (e *encoder) text(b []byte) {
	e.number(len(b))
	e.bytes(b)
}

// value writes v, which is addressable.
func (e *encoder) value(v reflect.Value, depth int) {
	if e.refuseIf(depth > deepest || len(e.data) > e.mostBytes); e.refused {
		return
	}
	switch t, n := v.Type(), natureOf(v.Type()); {
	case n.onlyBytes:
		e.bytes(memory(v, 1))
	case t == timeType:
		moment := v.Interface().(time.Time)
		data, err := moment.MarshalBinary()
		e.refuseIf(err != nil || moment.Location() != time.Local && moment.Location() != time.UTC)
		e.text(data)
	case n.opaque: // an idle WaitGroup, say; but time.Local too is zero until it is used
		e.refuseIf(!v.IsZero() || t == reflect.TypeFor[time.Location]())
	case t.Kind() == reflect.String:
		e.text(unsafe.Slice(unsafe.StringData(v.String()), v.Len()))
	case t.Kind() == reflect.Struct:
		for i := range v.NumField() {
			e.value(field(v, i), depth+1)
		}
	case t.Kind() == reflect.Array:
		e.elements(v, depth)
	case v.IsNil():
		e.number(isNil)
	case t.Kind() == reflect.Interface:
		known := slices.Index(inInterfaces, v.Elem().Type())
		e.refuseIf(known < 0)
		e.number(known)
		e.value(addressable(v.Elem()), depth+1)
	case t.Kind() == reflect.Pointer || t.Kind() == reflect.Map || t.Kind() == reflect.Slice:
		e.follow(v, depth)
	default:
		e.refused = true
	}
}

func addressable(v reflect.Value) reflect.Value {
	copied := reflect.New(v.Type()).Elem()
	copied.Set(v)
	return copied
}

func (e *encoder) elements(v reflect.Value, depth int) {
	if v.Len() > 0 && natureOf(v.Type().Elem()).onlyBytes {
		e.bytes(memory(v.Index(0), v.Len()))
		return
	}
	for i := 0; i < v.Len() && !e.refused; i++ {
		e.value(v.Index(i), depth+1)
	}
}

// follow writes what a pointer, a map or a slice leads to, once.
func (e *encoder) follow(v reflect.Value, depth int) {
	r := reference{typ: v.Type(), address: v.UnsafePointer()}
	size := uintptr(1) // of a map, which has no inside to point to
	switch v.Kind() {
	case reflect.Pointer:
		size = r.typ.Elem().Size()
	case reflect.Slice:
		r.length = v.Len()
		size = r.typ.Elem().Size() * uintptr(r.length)
	}
	if first, ok := e.written[r]; ok {
		e.entangled = e.entangled || first.variable != e.variable && size > 0
		e.number(firstReference + first.number)
		return
	}
	e.written[r] = origin{len(e.written), e.variable}
	e.occupy(r.address, size)
	e.number(isNew)
	switch v.Kind() {
	case reflect.Pointer:
		e.value(v.Elem(), depth+1)
	case reflect.Slice:
		e.number(v.Len())
		e.elements(v, depth)
	default:
		e.number(v.Len())
		for entry := v.MapRange(); !e.refused && entry.Next(); {
			e.value(addressable(entry.Key()), depth+1)
			e.value(addressable(entry.Value()), depth+1)
		}
	}
}
