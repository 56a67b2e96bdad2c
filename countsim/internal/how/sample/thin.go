package sample

import (
	"math"
	"math/bits"

	"github.com/census/census/countsim/internal/how/sample/portable"
)

const (
	vectorBlock     = 32
	fewestForVector = 4

	exactHalvesUpTo = 128 // a fair coin for each bit of two words
	exactMeansBelow = 16
	longestSearch   = 64                  // a binomial of mean below 16 passes this once in 10¹⁹ draws
	bellScale       = 0.24870800168690343 // 1/√(16 + 1/6)
)

// thinning holds the constants of one Thin.
type thinning struct {
	p, q   float64
	skew   float64 // (q − p)/6, the Cornish–Fisher term
	shrink float64 // the variance that rounding and the skew term add
	logQ   float64 // log(q)/64
	odds   float64

	// These never vary, but the assembly may name no global.
	bellScale, smallMean, unit float64
	reciprocal                 *[longestSearch]float64
	taylor                     *[11]float64
}

var (
	reciprocals = func() (table [longestSearch]float64) {
		for i := range table {
			table[i] = 1 / float64(i+1)
		}
		return table
	}()
	expTaylor = [11]float64{1.0 / 3628800, 1.0 / 362880, 1.0 / 40320, 1.0 / 5040, 1.0 / 720, 1.0 / 120, 1.0 / 24, 1.0 / 6, 0.5, 1, 1}
)

// Thin moves each item of counts to hand with probability p, and returns how
// many it moved. The old contents of hand are lost.
//
// Small binomials are exact. Large ones are rounded from a smooth law with the
// binomial's mean, variance and skew. Entry i takes two words of generator i mod 8,
// and every product is rounded, or not, just as in the vector code.
func (l *Lanes) Thin(counts []int64, p float64, hand []int64) int64 {
	hand = hand[:len(counts)]
	if p > 0.5 {
		l.Thin(counts, 1-p, hand)
		moved := int64(0)
		for i, stay := range hand {
			moved += counts[i]
			hand[i], counts[i] = counts[i], stay
		}
		return moved
	}
	skew := (1 - float64(2*p)) / 6
	law := thinning{
		p: p, q: 1 - p, skew: skew, shrink: 1.0/12 + float64(2*skew*skew), logQ: portable.Log1p(-p) / 64,
		odds:      p / (1 - p),
		bellScale: bellScale, smallMean: exactMeansBelow, unit: 0x1p-53, reciprocal: &reciprocals, taylor: &expTaylor,
	}
	if len(counts) <= fewestForVector {
		return l.thinPortably(&law, counts, hand, len(counts))
	}
	if !l.Portable {
		return thinVector(&l.state, &law, counts, hand)
	}
	return l.thinPortably(&law, counts, hand, (len(counts)+vectorBlock-1)&^(vectorBlock-1))
}

// thinPortably uses up the words of so many entries: the vector code pads its last block.
func (l *Lanes) thinPortably(law *thinning, counts, hand []int64, entries int) (moved int64) {
	for lane := range min(8, entries) {
		s := l.load(lane)
		for i := lane; i < entries; i += 8 {
			first, second := s.Uint64(), s.Uint64()
			if i < len(counts) {
				hand[i] = law.draw(counts[i], first, second)
				counts[i] -= hand[i]
				moved += hand[i]
			}
		}
		l.store(lane, s)
	}
	return moved
}

func (t *thinning) draw(count int64, first, second uint64) int64 {
	trials := float64(count)
	mean := float64(trials * t.p)
	switch {
	case count == 0:
		return 0
	case t.p == 0.5 && count <= exactHalvesUpTo:
		return int64(bits.OnesCount64(first&^(math.MaxUint64<<count)) + bits.OnesCount64(second&^(math.MaxUint64<<max(count-64, 0))))
	case mean < exactMeansBelow:
		return min(count, t.search(trials, unit(first)))
	}
	// 64 coins and two uniforms, scaled to variance 1, are cheaper than a normal variate.
	bell := int64(bits.OnesCount64(first)-33)<<32 + int64(second>>32) + int64(uint32(second))
	z := float64(float64(bell) * (t.bellScale * 0x1p-32))
	spread := math.Sqrt(float64(mean*t.q) - t.shrink)
	x := mean + 0.5 + float64(spread*z) + float64(t.skew*(float64(z*z)-1))
	return min(max(int64(x), 0), count)
}

// search inverts the binomial distribution function at u.
func (t *thinning) search(trials, u float64) int64 {
	x := float64(trials * t.logQ)
	f := t.taylor[0]
	for _, coefficient := range t.taylor[1:] {
		f = math.FMA(f, x, coefficient)
	}
	for range 6 {
		f = float64(f * f)
	}
	growth := float64((trials + 1) * t.odds)
	for k, reciprocal := range t.reciprocal {
		if u < f {
			return int64(k)
		}
		u -= f
		f = float64(f * math.FMA(growth, reciprocal, -t.odds))
	}
	return longestSearch
}
