package stash

import (
	"encoding/binary"
	"errors"
	"reflect"
	"time"
)

// Decode sets variables of the types that [Encode] was given, through pointers to them.
func Decode(data []byte, variables []any) (err error) {
	defer func() {
		if recover() != nil { // it read past the end
			err = errDamaged
		}
	}()
	d := &decoder{data: data[:len(data):len(data)]}
	for _, variable := range variables {
		v := reflect.ValueOf(variable).Elem()
		v.SetZero()
		d.value(v)
	}
	if len(d.data) > 0 {
		return errDamaged
	}
	return nil
}

var errDamaged = errors.New("the stored values are damaged")

type decoder struct {
	data []byte
	read []reflect.Value // pointers, maps and slices, by number
}

func (d *decoder) bytes(n int) (b []byte) {
	b, d.data = d.data[:n], d.data[n:]
	return b
}

func (d *decoder) number() int {
	n, size := binary.Uvarint(d.data)
	d.bytes(max(size, 1))
	return int(n)
}

// value fills v, which is zero.
func (d *decoder) value(v reflect.Value) {
	switch t, n := v.Type(), natureOf(v.Type()); {
	case n.onlyBytes:
		copy(memory(v, 1), d.bytes(int(t.Size())))
	case t == timeType:
		if err := v.Addr().Interface().(*time.Time).UnmarshalBinary(d.bytes(d.number())); err != nil {
			panic(err)
		}
	case n.opaque:
	case t.Kind() == reflect.String:
		v.SetString(string(d.bytes(d.number())))
	case t.Kind() == reflect.Struct:
		for i := range v.NumField() {
			d.value(field(v, i))
		}
	case t.Kind() == reflect.Array:
		d.elements(v)
	default:
		switch n := d.number(); {
		case n == isNil:
		case t.Kind() == reflect.Interface:
			v.Set(d.fresh(inInterfaces[n]))
		case n == isNew:
			d.follow(v)
		default:
			v.Set(d.read[n-firstReference])
		}
	}
}

func (d *decoder) fresh(t reflect.Type) reflect.Value {
	v := reflect.New(t).Elem()
	d.value(v)
	return v
}

func (d *decoder) elements(v reflect.Value) {
	if t := v.Type().Elem(); v.Len() > 0 && natureOf(t).onlyBytes {
		copy(memory(v.Index(0), v.Len()), d.bytes(v.Len()*int(t.Size())))
		return
	}
	for i := range v.Len() {
		d.value(v.Index(i))
	}
}

// follow numbers a pointer, a map or a slice before it fills it, as the content may lead back to it.
func (d *decoder) follow(v reflect.Value) {
	d.read = append(d.read, v)
	switch t := v.Type(); t.Kind() {
	case reflect.Pointer:
		v.Set(reflect.New(t.Elem()))
		d.value(v.Elem())
	case reflect.Slice:
		length := d.number()
		v.Set(reflect.MakeSlice(t, length, length))
		d.elements(v)
	default:
		v.Set(reflect.MakeMap(t))
		for range d.number() {
			v.SetMapIndex(d.fresh(t.Key()), d.fresh(t.Elem()))
		}
	}
}
