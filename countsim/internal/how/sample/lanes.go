package sample

// Lanes is eight generators that step together, for draws made a vector at a time.
// Its AVX-512 code and its Go code give the same numbers.
type Lanes struct {
	state [4][8]uint64
	// Portable turns the vector code off.
	Portable bool
}

// NewLanes seeds the generators from s.
func NewLanes(s *Source) *Lanes {
	l := &Lanes{Portable: !hasVector}
	for lane := range 8 {
		l.store(lane, *NewSource(s.Uint64()))
	}
	return l
}

func (l *Lanes) load(lane int) Source {
	return Source{l.state[0][lane], l.state[1][lane], l.state[2][lane], l.state[3][lane]}
}

func (l *Lanes) store(lane int, s Source) {
	l.state[0][lane], l.state[1][lane], l.state[2][lane], l.state[3][lane] = s.a, s.b, s.c, s.d
}

// words steps every generator once.
func (l *Lanes) words(out *[8]uint64) {
	for lane := range out {
		s := l.load(lane)
		out[lane] = s.Uint64()
		l.store(lane, s)
	}
}

// Pair is an ordered pair of indices.
type Pair struct{ First, Second uint32 }

// PairsSlack is the capacity that Pairs needs, and may overwrite, past the end of its slice.
const PairsSlack = 8

// Pairs fills out with uniform ordered pairs of distinct indices below n, for
// n ≥ 2. Each half of a word gives an index by Lemire's method.
func (l *Lanes) Pairs(n uint32, out []Pair) {
	want := len(out)
	out = out[:want+PairsSlack]
	rejectFirst, rejectSecond := -n%n, -(n-1)%(n-1)
	if !l.Portable {
		pairsAVX512(&l.state, &out[0], want, uint64(n), uint64(rejectFirst), uint64(rejectSecond))
		return
	}
	var words [8]uint64
	for have := 0; have < want; {
		l.words(&words)
		for _, word := range words {
			first, second := uint64(uint32(word))*uint64(n), word>>32*uint64(n-1)
			if uint32(first) >= rejectFirst && uint32(second) >= rejectSecond {
				first, second = first>>32, second>>32
				second += (first - second - 1) >> 63 // steps over first, without a branch
				out[have] = Pair{uint32(first), uint32(second)}
				have++
			}
		}
	}
}
