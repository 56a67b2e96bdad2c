//go:build !purego

package sample

import "golang.org/x/sys/cpu"

var hasVector = cpu.X86.HasAVX512F && cpu.X86.HasAVX512DQ && cpu.X86.HasAVX512VPOPCNTDQ

func thinVector(lanes *[4][8]uint64, law *thinning, counts, hand []int64) (moved int64) {
	whole := len(counts) &^ (vectorBlock - 1)
	if whole > 0 {
		moved = thinBlocks(lanes, law, counts[:whole], hand)
	}
	if whole < len(counts) {
		var lastCounts, lastHand [vectorBlock]int64
		copy(lastCounts[:], counts[whole:])
		moved += thinBlocks(lanes, law, lastCounts[:], lastHand[:])
		copy(counts[whole:], lastCounts[:])
		copy(hand[whole:], lastHand[:])
	}
	return moved
}

func thinBlocks(lanes *[4][8]uint64, law *thinning, counts, hand []int64) (moved int64) {
	var sums [8]int64
	if law.p == 0.5 {
		halveAVX512(lanes, law, &counts[0], &hand[0], len(counts), &sums)
	} else {
		thinAVX512(lanes, law, &counts[0], &hand[0], len(counts), &sums)
	}
	for _, sum := range sums {
		moved += sum
	}
	return moved
}

// sumVector writes the sums before each of as many leading counts as fill whole registers.
func sumVector(counts, starts []int64) (done int, sum int64) {
	if !hasVector || len(counts) < 32 {
		return 0, 0
	}
	done = len(counts) &^ 7
	sumAVX512(&counts[0], &starts[0], done)
	return done, starts[done-1] + counts[done-1]
}

//go:noescape
func sumAVX512(counts, starts *int64, n int)

//go:noescape
func halveAVX512(lanes *[4][8]uint64, law *thinning, counts, hand *int64, n int, sums *[8]int64)

//go:noescape
func thinAVX512(lanes *[4][8]uint64, law *thinning, counts, hand *int64, n int, sums *[8]int64)

//go:noescape
func pairsAVX512(lanes *[4][8]uint64, out *Pair, want int, n, rejectFirst, rejectSecond uint64)

//go:noescape
func tossAVX512(lanes *[4][8]uint64, counts, hand *int64, n int, chance uint64)
