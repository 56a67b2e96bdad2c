package group

import (
	"cmp"
	"math"
	"slices"

	"github.com/census/census/countsim/internal/what/table"
)

// Bounds on a Law: the calls of the rule that it may take, and the terms that it may hold on the way.
const (
	maxCalls  = 3e8
	maxTerms  = 2_000_000
	maxStates = 1 << 10
)

// Law is the chance that an agent goes from one state to another, as a polynomial in the states' shares.
//
// Written out, that has a term for each of the q^h samples. But the shares add up to 1,
// so one state, the reference, can be left out: the mean of f over an agent seen is
// f(reference) + Σ share(x)·(f(x) − f(reference)). Done for each agent seen in turn, and likewise
// for the agent's own state, this leaves only the terms in which several agents matter together.
// 3-majority with 100 opinions keeps 20,000 of 10⁸. Nothing is guessed: the rule is asked about every sample.
type Law struct {
	// States are closed under the rule. The first is the reference.
	States []int32
	terms  []term
	// factors holds each term's indices into States, Size of them, with 0 for a factor of 1.
	factors []uint16
	size    int
	shares  []float64
}

// term adds to the chance of going to a state: for all agents if from is 0, and else for those in that state.
type term struct {
	// sample has a digit in base q for each agent seen.
	sample   uint32
	from, to uint16
	weight   float64
}

func compareTerms(a, b term) int {
	key := func(t term) uint64 { return uint64(t.sample)<<32 | uint64(t.from)<<16 | uint64(t.to) }
	return cmp.Compare(key(a), key(b))
}

// Terms returns the number of terms.
func (l *Law) Terms() int { return len(l.terms) }

// Chances writes to out[i*q+j] the chance that an agent in the i-th state goes to the j-th.
func (l *Law) Chances(shares, out []float64) {
	q := len(l.States)
	l.shares = append(append(l.shares[:0], 1), shares[1:]...)
	clear(out)
	for i, t := range l.terms {
		value := t.weight
		for _, factor := range l.factors[i*l.size:][:l.size] {
			value *= l.shares[factor]
		}
		out[int(t.from)*q+int(t.to)] += float64(value)
	}
	for to, shared := range out[:q] {
		out[to] = max(shared, 0)
	}
	for from := 1; from < q; from++ {
		row := out[from*q:][:q]
		for to, shared := range out[:q] {
			// What is left when two terms cancel is rounding, and must not make the impossible happen.
			if row[to] += shared; row[to] <= 1e-12*shared {
				row[to] = 0
			}
		}
	}
}

// Calls returns how often the rule must be asked for a Law of q states, and whether that is allowed.
func (r *Rule) Calls(q int) (calls float64, allowed bool) {
	calls = float64(q)
	for range r.Size {
		calls *= float64(q)
	}
	return calls, calls <= maxCalls && q <= maxStates
}

// Builder makes a Law in steps, so that a run can be interrupted in between.
type Builder struct {
	rule   *Rule
	states []int32 // the first q are those asked about; the rule leads to the others
	q      int
	index  map[int32]uint16
	calls  float64

	seen []int32
	// sums holds, for each agent seen, the terms over it and the later ones, given the earlier ones.
	sums      [][]term
	first     int // the next state to try for the first agent seen
	shared    int // the number of terms in sums[0] that came from the reference
	reference []table.Outcome
	tooLarge  bool
}

// NewBuilder begins a Law for these states and all that they lead to. The first should be the fullest, which keeps rounding small.
func (r *Rule) NewBuilder(states []int32) *Builder {
	b := &Builder{rule: r, index: map[int32]uint16{}, seen: make([]int32, r.Size), sums: make([][]term, r.Size+1)}
	for _, state := range states {
		b.indexOf(state)
	}
	return b
}

// States returns the states that the builder refers to.
func (b *Builder) States() []int32 { return b.states }

func (b *Builder) indexOf(state int32) uint16 {
	index, known := b.index[state]
	if !known {
		index = uint16(len(b.states))
		b.index[state], b.states = index, append(b.states, state)
		b.tooLarge = b.tooLarge || len(b.states) > maxStates
	}
	return index
}

// Step makes so many calls of the rule. It returns the Law once that is whole, and false if there can be none.
func (b *Builder) Step() (law *Law, calls float64, ok bool) {
	if b.q < len(b.states) { // at the start, and whenever new states have turned up
		b.q, b.first, b.sums[0] = len(b.states), 0, b.sums[0][:0]
	}
	all, allowed := b.rule.Calls(b.q)
	calls = all / float64(b.q)
	if b.calls += calls; !allowed || b.calls > 2*maxCalls {
		return nil, 0, false
	}
	b.extend(0, b.first, &b.shared)
	if b.first++; b.first == b.q && b.q == len(b.states) && !b.tooLarge {
		law = b.law()
	}
	return law, calls, !b.tooLarge
}

// extend adds to sums[place] the terms in which that agent seen has the x-th state.
// The first shared of the terms there are those of the reference.
func (b *Builder) extend(place, x int, shared *int) {
	b.seen[place] = b.states[x]
	inner := place + 1
	b.sums[inner] = b.sums[inner][:0]
	if inner == len(b.seen) {
		b.ask()
	} else {
		innerShared := 0
		for y := 0; y < b.q && !b.tooLarge; y++ {
			b.extend(inner, y, &innerShared)
		}
	}
	if x == 0 {
		b.sums[place], *shared = append(b.sums[place], b.sums[inner]...), len(b.sums[inner])
		return
	}
	digit := uint32(x)
	for range len(b.seen) - inner {
		digit *= uint32(b.q)
	}
	b.sums[place] = appendDifference(b.sums[place], b.sums[inner], b.sums[place][:*shared], digit)
	b.tooLarge = b.tooLarge || len(b.sums[place]) > maxTerms
}

// ask finds the terms of one whole sample.
func (b *Builder) ask() {
	terms := b.sums[len(b.seen)]
	add := func(from int, outcomes []table.Outcome, sign float64) {
		for _, o := range outcomes {
			terms = append(terms, term{from: uint16(from), to: b.indexOf(o.A), weight: sign * o.Chance})
		}
	}
	b.reference = append(b.reference[:0], b.rule.OutcomesChecked(b.states[0], b.seen)...)
	add(0, b.reference, 1)
	for from := 1; from < b.q; from++ {
		if own := b.rule.again(b.states[from], b.seen); !slices.Equal(own, b.reference) {
			add(from, own, 1)
			add(from, b.reference, -1)
		}
	}
	b.sums[len(b.seen)] = collect(terms)
}

// negligible is far below any chance that the dice can mean, and above the rounding of a few sums.
const negligible = 1e-14

// cancel adds two weights, and gives 0 for what is only rounding.
func cancel(a, b float64) float64 {
	if sum := a + b; math.Abs(sum) > negligible*math.Abs(a) {
		return sum
	}
	return 0
}

// collect sorts terms and adds up those that are alike.
func collect(terms []term) []term {
	slices.SortStableFunc(terms, compareTerms)
	kept := terms[:0]
	for _, t := range terms {
		if last := len(kept) - 1; last >= 0 && compareTerms(kept[last], t) == 0 {
			kept[last].weight = cancel(kept[last].weight, t.weight)
		} else {
			kept = append(kept, t)
		}
	}
	return slices.DeleteFunc(kept, func(t term) bool { return t.weight == 0 })
}

// appendDifference appends a − b, both sorted, with digit added to each sample.
func appendDifference(out, a, b []term, digit uint32) []term {
	for len(a)+len(b) > 0 {
		var t term
		switch {
		case len(b) == 0 || len(a) > 0 && compareTerms(a[0], b[0]) < 0:
			t, a = a[0], a[1:]
		case len(a) == 0 || compareTerms(a[0], b[0]) > 0:
			t, b = b[0], b[1:]
			t.weight = -t.weight
		default:
			t = a[0]
			t.weight, a, b = cancel(t.weight, -b[0].weight), a[1:], b[1:]
		}
		if t.sample += digit; t.weight != 0 {
			out = append(out, t)
		}
	}
	return out
}

// law joins the terms whose samples differ only in order.
func (b *Builder) law() *Law {
	terms, digits := b.sums[0], make([]uint16, len(b.seen))
	split := func(sample uint32) []uint16 {
		for i := range digits {
			digits[i], sample = uint16(sample%uint32(b.q)), sample/uint32(b.q)
		}
		return digits
	}
	for i, t := range terms {
		slices.Sort(split(t.sample))
		terms[i].sample = 0
		for _, digit := range digits {
			terms[i].sample = terms[i].sample*uint32(b.q) + uint32(digit)
		}
	}
	law := &Law{States: b.states, terms: collect(terms), size: len(digits)}
	for _, t := range law.terms {
		law.factors = append(law.factors, split(t.sample)...)
	}
	return law
}
