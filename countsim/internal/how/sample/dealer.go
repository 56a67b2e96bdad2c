package sample

import "slices"

const (
	// shortVector is the length up to which one hypergeometric draw per entry beats anything cleverer.
	shortVector = 16
	// An exact deal may take this many thinnings, each light enough to be exact.
	mostThinnings = 8
	// tossUpTo is the mean count up to which tossing coins beats a hypergeometric draw per entry.
	tossUpTo = 5000
)

// Dealer draws many items at once without replacement.
//
// From a long vector it thins out about the right number and puts that right with
// single moves: a uniform set, changed by uniform moves, is still a uniform set.
type Dealer struct {
	*Source
	*Lanes
	// Approximate lets large deals use Thin's smooth law. Their sizes stay exact.
	Approximate bool
	urn         Urn
	more        []int64
}

// NewDealer returns a dealer that draws from s.
func NewDealer(s *Source, approximate bool) *Dealer {
	return &Dealer{Source: s, Lanes: NewLanes(s), Approximate: approximate}
}

// Few reports whether size items are best taken singly from so many entries.
func Few(size int64, entries int) bool { return size <= 30+int64(entries)/7 }

// Deal moves a uniformly chosen set of size items from counts, which add up to
// total, to hand, whose old contents are lost.
func (d *Dealer) Deal(counts []int64, total, size int64, hand []int64) {
	hand = hand[:len(counts)]
	if len(counts) > shortVector && Few(size, len(counts)) && 2*size <= total {
		clear(hand)
		d.moveSingly(counts, size, hand)
	} else if dealt := d.dealAbout(counts, total, size, hand); dealt <= size {
		d.Shift(counts, total-dealt, size-dealt, hand)
	} else {
		d.Shift(hand, dealt, dealt-size, counts)
	}
}

// Shift is Deal, but adds to what the hand holds.
func (d *Dealer) Shift(counts []int64, total, size int64, hand []int64) {
	for size > 0 && (2*size > total || !Few(size, len(counts))) {
		d.more = slices.Grow(d.more[:0], len(counts))[:len(counts)]
		moved := d.dealAbout(counts, total, size, d.more)
		if moved > size {
			// The excess goes back from this round's items alone: the hand may hold others.
			d.moveSingly(d.more, moved-size, counts)
			moved = size
		}
		for i, count := range d.more {
			hand[i] += count
		}
		total, size = total-moved, size-moved
	}
	d.moveSingly(counts, size, hand)
}

// dealAbout deals a uniform set of about size items, or a good part of them, and returns how many.
func (d *Dealer) dealAbout(counts []int64, total, size int64, hand []int64) int64 {
	if size == total {
		copy(hand, counts)
		clear(counts)
		return size
	}
	if len(counts) > shortVector {
		share, miss := float64(size)/float64(total), float64(size-total/2)
		if d.Approximate {
			if miss*miss < float64(total) {
				share = 0.5 // much the quickest, and the miss is only two standard deviations
			}
			return d.Thin(counts, share, hand)
		}
		most := slices.Max(counts)
		exact := (exactMeansBelow - 0.01) / float64(most)
		if share > 2*exact && total+8*most <= tossUpTo*int64(len(counts)) {
			return d.Toss(counts, uint64(share*0x1p63)<<1, hand)
		}
		if share <= mostThinnings*exact {
			return d.Thin(counts, min(share, exact), hand)
		}
	}
	left := size
	for i, count := range counts {
		if left == 0 {
			clear(hand[i:])
			break
		}
		dealt := d.Hypergeometric(total, count, left)
		hand[i], counts[i] = dealt, count-dealt
		total, left = total-count, left-dealt
	}
	return size
}

func (d *Dealer) moveSingly(counts []int64, size int64, hand []int64) {
	if size == 0 {
		return
	}
	d.urn.Fill(counts)
	for _, i := range d.urn.Take(d.Source, int(size)) {
		hand[i]++
	}
}
