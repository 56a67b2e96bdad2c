package stash

import (
	"hash/fnv"
	"math"
	"reflect"
	"strings"
)

// Digest sums up what can be seen of a variable that [Encode] refuses, to tell whether another process has made the same.
// It leaves out functions, channels and a library's private state, and takes only a sample of a large value.
func Digest(variable any) uint64 { return digest(reflect.ValueOf(variable), 1<<14) }

// digest looks at no more than about so many parts of v, which also ends its way round a cycle.
func digest(v reflect.Value, parts int) (sum uint64) {
	if parts <= 0 {
		return 0
	}
	switch kind := v.Kind(); {
	case v.CanInt():
		return uint64(v.Int())
	case v.CanUint() && kind != reflect.Uintptr:
		return v.Uint()
	case v.CanFloat():
		return math.Float64bits(v.Float())
	case kind == reflect.Bool && v.Bool():
		return 1
	case kind == reflect.String:
		hash := fnv.New64()
		hash.Write([]byte(v.String()))
		return hash.Sum64()
	case kind == reflect.Pointer, kind == reflect.Interface:
		return digest(v.Elem(), parts-1)
	case kind == reflect.Struct:
		for i := range v.NumField() {
			if isPartOfValue(v.Type().Field(i)) {
				sum = mix(sum, digest(v.Field(i), (parts-1)/v.NumField()))
			}
		}
	case kind == reflect.Slice, kind == reflect.Array:
		sum = uint64(v.Len())
		sample := min(v.Len(), max(1, parts/64))
		for i := range sample {
			sum = mix(sum, digest(v.Index(i*v.Len()/sample), (parts-1)/sample))
		}
	case kind == reflect.Map:
		sum = uint64(v.Len())
		share := (parts - 1) / max(1, 2*v.Len())
		for entry := v.MapRange(); share > 0 && entry.Next(); {
			sum += mix(digest(entry.Key(), share), digest(entry.Value(), share)) // in any order
		}
	}
	return sum
}

// isPartOfValue takes in the private fields of a notebook, a big number and a generator.
// It leaves out such fields as the one that says that a run was read back.
func isPartOfValue(field reflect.StructField) bool {
	owner := field.PkgPath
	return (owner == "" || owner == "main" || owner == "notebook" || strings.HasPrefix(owner, "math/")) && field.Tag.Get("json") != "-"
}

func mix(sum, next uint64) uint64 {
	const odd = 0x9e3779b97f4a7c15
	sum = (sum*odd + next + 1) * odd
	return sum ^ sum>>32
}
