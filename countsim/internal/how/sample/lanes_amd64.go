//go:build !purego

package sample

import "golang.org/x/sys/cpu"

var hasVector = cpu.X86.HasAVX2

// Each n is a positive multiple of width.

//go:noescape
func thinAVX2(lanes *[4][width]uint64, law *thinning, counts, hand *int64, n int) (moved int64)

//go:noescape
func pairsAVX2(lanes *[4][width]uint64, out *Pair, n int, below, rejectFirst, rejectSecond uint64)
