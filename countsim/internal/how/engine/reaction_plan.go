package engine

import (
	"math"

	"github.com/census/census/countsim/internal/vec"
	"github.com/census/census/countsim/internal/what/reaction"
)

// maxEvents keeps the number of events in one leap within the samplers' range.
const maxEvents = 0x1p50

// plan sorts the reactions that can happen now, and chooses the length over which rates change by about the tolerance.
func (l *leaper) plan(elapsed float64) {
	l.sort()
	bulk := l.total - l.criticalRate
	l.length, l.swing = math.Inf(1), 0
	if len(l.bulk) == 0 {
		return
	}
	speed, turning := l.response()
	// Each leap loses a share (speed·length)⁶/72 of an oscillation's energy. In a long run that
	// would add up, so leaps shorten with the radians gone by. Counts that settle forget their errors,
	// but might hide a slower oscillation, so they shorten too, by less.
	const freeRadians = 2000
	shortest := 1.0 / 2
	if turning {
		shortest, l.swing = 1.0/6, speed
	}
	share := max(shortest, math.Sqrt(math.Sqrt(freeRadians/(1+float64(speed*elapsed)))))
	tolerance := l.control.Asked * min(share, 1/max(1, l.control.Finer))
	l.length = min(maxEvents/math.Abs(bulk), tolerance/speed)
	for species, variance := range l.variance {
		if variance > 0 {
			// Noise is followed less closely than drift, so it gets half the room.
			drift, noise := tolerance*l.slack[species], l.control.Asked*l.slack[species]/2
			l.length = min(l.length, drift/math.Abs(l.drift[species]), noise*noise/variance)
		}
	}
	if l.discrete {
		l.length = max(1, math.Floor(l.length))
	}
}

// sort parts the critical reactions from the bulk, and sums up what the bulk does to each count.
func (l *leaper) sort() {
	l.drift, l.variance = zeros(l.drift, len(l.start)), zeros(l.variance, len(l.start))
	l.bulk, l.critical, l.total, l.criticalRate = l.bulk[:0], l.critical[:0], 0, 0
	scarce := max(8, 4/l.control.Asked)
	for i := range l.reactions {
		r := &l.reactions[i]
		rate := r.Rate(l.start)
		if rate == 0 {
			continue
		}
		l.total += rate
		critical := false
		for _, c := range r.Changes {
			critical = critical || l.slack[c.Species] < scarce*size(c)
		}
		if critical {
			l.critical, l.criticalRate = append(l.critical, channel{Reaction: r, now: rate}), l.criticalRate+rate
			continue
		}
		l.bulk = append(l.bulk, channel{Reaction: r, now: rate})
		for _, c := range r.Changes {
			flow := float64(rate * float64(c.Times))
			l.drift[c.Species] += flow
			l.variance[c.Species] += float64(flow * float64(c.Times))
		}
	}
}

// response returns how fast the bulk answers a small disturbance of the counts, and whether the disturbance
// goes round and not just up or down. That is the largest eigenvalue of the drift's Jacobian, by power iteration.
// The drift alone would miss it at an equilibrium and in a small swing, where long leaps are unstable.
func (l *leaper) response() (speed float64, turning bool) {
	nudge, once, next := zeros(l.scratch[0], len(l.start)), zeros(l.scratch[1], len(l.start)), zeros(l.scratch[2], len(l.start))
	l.scratch = [...][]float64{nudge, once, next}
	for species, count := range l.start {
		// Any irregular pattern will do. Like noise, it grows with the root of the count.
		irregular := float64(float64(int32(uint32(species+1)*0x9E3779B9*uint32(species+2))) / (1 << 31))
		nudge[species] = (irregular + math.Copysign(0.5, irregular)) * math.Sqrt(count)
	}
	l.answer(nudge, once)
	l.answer(once, next)
	thrice := nudge
	l.answer(next, thrice)
	var before, after, overlap float64
	for species, count := range l.start {
		if l.variance[species] > 0 && l.slack[species] <= count {
			before += once[species] * once[species] / count
			after += thrice[species] * thrice[species] / count
			overlap += once[species] * thrice[species] / count
		}
	}
	if before == 0 {
		return 0, false
	}
	return l.total * math.Sqrt(math.Sqrt(after/before)), overlap < 0
}

// answer sets out to the change of the drift when the counts are nudged, over the total rate, which keeps it in range.
func (l *leaper) answer(nudge, out []float64) {
	clear(out)
	for _, c := range l.bulk {
		relative := 0.0
		for _, t := range c.Takes {
			// A count that the bulk does not change is not disturbed.
			if l.variance[t.Species] > 0 {
				relative += float64(t.Times) * nudge[t.Species] / l.start[t.Species]
			}
		}
		c.Apply(out, c.now/l.total*relative)
	}
}

// usualLength returns the mean length of the planned leap, which a critical event may cut short.
func (l *leaper) usualLength() float64 { return 1 / (1/l.length + l.criticalRate) }

func (l *leaper) work() float64 {
	return float64(100 + 6*len(l.start) + 5*len(l.reactions) + 15*len(l.critical) + 130*len(l.bulk))
}

func zeros(buffer []float64, size int) []float64 {
	buffer = vec.Scratch(buffer, size)
	clear(buffer)
	return buffer
}

// channel is a reaction that can happen in the leap at hand.
type channel struct {
	*reaction.Reaction
	now float64 // its rate at the start
	// For a critical reaction, later is the rate at the end. For the bulk it is the rate to draw with next.
	later float64
}
