//go:build linux || darwin

package worker

import "fmt"

type number interface {
	~int | ~int8 | ~int16 | ~int32 | ~int64 | ~uint | ~uint8 | ~uint16 | ~uint32 | ~uint64 | ~uintptr | ~float32 | ~float64
}

// Float converts a protocol's parameter. It ends the cell rather than round one.
func Float[N number](n N) float64 {
	if N(float64(n)) != n && n == n { //nolint:staticcheck // NaN is for the protocol to refuse
		panic(mistake{fmt.Errorf("%v has too many digits for a parameter, which is a float64", n)})
	}
	return float64(n)
}

// Floats is Float for a slice.
func Floats[N number](ns []N) (floats []float64) {
	for _, n := range ns {
		floats = append(floats, Float(n))
	}
	return floats
}
