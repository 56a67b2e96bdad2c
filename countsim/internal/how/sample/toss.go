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
	whole := len(counts) &^ 7
	if l.Portable {
		for i := 0; i < whole; i += 8 {
			l.tossPortably((*[8]int64)(counts[i:]), chance, (*[8]int64)(hand[i:]))
		}
	} else if whole > 0 {
		tossAVX512(&l.state, &counts[0], &hand[0], whole, chance)
	}
	if whole < len(counts) {
		var lastCounts, lastHand [8]int64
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

func (l *Lanes) tossPortably(counts *[8]int64, chance uint64, hand *[8]int64) {
	open := *counts
	clear(hand[:])
	for ; chance != 0 && open != [8]int64{}; chance <<= 1 {
		most := max(open[0], open[1], open[2], open[3], open[4], open[5], open[6], open[7])
		for lane, coins := range open {
			s, heads := l.load(lane), int64(0)
			for tossed := int64(0); tossed < most; tossed += 64 {
				heads += int64(bits.OnesCount64(s.Uint64() &^ (math.MaxUint64 << max(coins-tossed, 0))))
			}
			l.store(lane, s)
			if open[lane] = heads; chance>>63 == 1 {
				hand[lane] += coins - heads
				counts[lane] -= coins - heads
			}
		}
	}
}
