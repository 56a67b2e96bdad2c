package sample

import (
	"math"
	"math/bits"
)

// Toss is Thin, but exact for all counts, and with a probability of chance/2⁶⁴.
// It takes two random bits for each item, so it suits counts of up to some thousands.
//
// Each item draws the binary digits of a uniform number until one differs from the
// probability's. That settles half of the items at each digit, and only their number matters.
func (l *Lanes) Toss(counts []int64, chance uint64, hand []int64) (moved int64) {
	hand = hand[:len(counts)]
	whole := len(counts) - len(counts)%width
	if l.portable {
		for i := 0; i < whole; i += width {
			l.tossPortably((*[width]int64)(counts[i:]), chance, (*[width]int64)(hand[i:]))
		}
	} else if whole > 0 {
		tossAVX2(&l.state, &counts[0], &hand[0], whole, chance)
	}
	if whole < len(counts) {
		var lastCounts, lastHand [width]int64
		copy(lastCounts[:], counts[whole:])
		l.Toss(lastCounts[:], chance, lastHand[:])
		copy(counts[whole:], lastCounts[:])
		copy(hand[whole:], lastHand[:])
	}
	for _, count := range hand {
		moved += count
	}
	return moved
}

func (l *Lanes) tossPortably(counts *[width]int64, chance uint64, hand *[width]int64) {
	var below [width]int64
	open := *counts
	for ; chance != 0 && open != [width]int64{}; chance <<= 1 {
		most := max(open[0], open[1], open[2], open[3])
		for lane, coins := range open {
			s, heads := Source{l.state[0][lane], l.state[1][lane], l.state[2][lane], l.state[3][lane]}, int64(0)
			for tossed := int64(0); tossed < most; tossed += 64 {
				heads += int64(bits.OnesCount64(s.Uint64() &^ (math.MaxUint64 << max(coins-tossed, 0))))
			}
			l.state[0][lane], l.state[1][lane], l.state[2][lane], l.state[3][lane] = s.a, s.b, s.c, s.d
			if open[lane] = heads; chance>>63 == 1 {
				below[lane] += coins - heads
				counts[lane] -= coins - heads
			}
		}
	}
	*hand = below
}
