// Package plain prints a value of any type as text.
package plain

import (
	"fmt"
	"reflect"
	"slices"
	"strings"
)

// Text is fmt's %+v, which overflows the stack on a map or a slice that contains
// itself. In such a value each is printed once, and is … where it comes again.
func Text(value any) string {
	v := reflect.ValueOf(value)
	prefix := ""
	if v.Kind() == reflect.Pointer && !printsItself(v) { // fmt follows only the outermost pointer
		prefix, v = "&", v.Elem()
	}
	if !hasCycle(v, map[identity]bool{}) {
		return fmt.Sprintf("%+v", value)
	}
	return prefix + eachOnce(v, map[identity]bool{})
}

// An identity tells one map or slice from another.
type identity struct {
	typ     reflect.Type
	address uintptr
	length  int
}

func identify(v reflect.Value) (id identity, ok bool) {
	if (v.Kind() == reflect.Map || v.Kind() == reflect.Slice) && v.Len() > 0 {
		return identity{v.Type(), v.Pointer(), v.Len()}, true
	}
	return id, false
}

func printsItself(v reflect.Value) bool {
	if v.IsValid() && v.CanInterface() {
		switch v.Interface().(type) {
		case error, fmt.Stringer, fmt.Formatter:
			return true
		}
	}
	return false
}

func isContainer(k reflect.Kind) bool {
	return k == reflect.Map || k == reflect.Slice || k == reflect.Array || k == reflect.Struct || k == reflect.Interface
}

// A part is what fmt prints inside a container, after a label if it has one.
type part struct {
	label any
	value reflect.Value
}

// partsOf returns nothing for a value in which fmt cannot meet a map or a slice.
func partsOf(v reflect.Value) (parts []part) {
	switch kind := v.Kind(); {
	case !isContainer(kind) || printsItself(v):
	case kind == reflect.Interface:
		parts = append(parts, part{nil, v.Elem()})
	case kind == reflect.Struct:
		for field, value := range v.Fields() {
			parts = append(parts, part{field.Name, value})
		}
	case !isContainer(v.Type().Elem().Kind()):
	case kind == reflect.Map:
		for key, value := range v.Seq2() {
			parts = append(parts, part{key, value})
		}
	default:
		for i := range v.Len() {
			parts = append(parts, part{nil, v.Index(i)})
		}
	}
	return parts
}

// hasCycle keeps in open what it has met, and whether it is still inside that.
func hasCycle(v reflect.Value, open map[identity]bool) bool {
	if id, ok := identify(v); ok {
		if inside, met := open[id]; met {
			return inside
		}
		open[id] = true
		defer func() { open[id] = false }()
	}
	return slices.ContainsFunc(partsOf(v), func(p part) bool { return hasCycle(p.value, open) })
}

func eachOnce(v reflect.Value, printed map[identity]bool) string {
	parts := partsOf(v)
	if len(parts) == 0 {
		return fmt.Sprintf("%+v", v)
	}
	if id, ok := identify(v); ok {
		if printed[id] {
			return "…"
		}
		printed[id] = true
	}
	if v.Kind() == reflect.Map {
		slices.SortFunc(parts, func(a, b part) int { return strings.Compare(fmt.Sprint(a.label), fmt.Sprint(b.label)) })
	}
	texts := make([]string, len(parts))
	for i, p := range parts {
		if p.label != nil {
			texts[i] = fmt.Sprintf("%+v:", p.label)
		}
		texts[i] += eachOnce(p.value, printed)
	}
	switch text := strings.Join(texts, " "); {
	case v.Kind() == reflect.Interface && v.IsNil():
		return "<nil>"
	case v.Kind() == reflect.Interface:
		return text
	case v.Kind() == reflect.Struct:
		return "{" + text + "}"
	case v.Kind() == reflect.Map:
		return "map[" + text + "]"
	default:
		return "[" + text + "]"
	}
}
