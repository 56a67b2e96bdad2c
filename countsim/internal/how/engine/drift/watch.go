package drift

import (
	"math"

	"github.com/census/census/countsim/internal/how/sample/portable"
	"github.com/census/census/countsim/internal/vec"
)

// Watch follows the counts from leap to leap, and tells a Control when they swing.
//
// A swing is a rise or a fall from one turning point to the next that noise cannot explain.
// A count that runs empty starts afresh: it has forgotten its error, as the phases of a clock do.
type Watch struct {
	control   *Control
	meanField func() Field
	tracks    []track
	leaps     int64
	now       float64
	lastSwing float64
}

// track is the recent past of one count.
type track struct {
	seen      int64   // the leap after which it was last seen
	turns     int     // since it was last empty
	direction float64 // +1 or −1
	// turn is the last turning point, and extreme the farthest point since.
	turn, extreme point
	variance      float64 // of its changes since extreme
}

type point struct{ time, count float64 }

const (
	// significant is the standard deviations by which a count must come back for it to have turned.
	significant = 5
	// The first turn may only be the start, and a rise and a fall may only be a wave passing through.
	firstTurns = 3
	// Swings are taken to go on for so many times the length of the last. A new Watch sees one by then.
	patience = 8
	// firstProbe is the travel at which the memory is first measured. It is measured again at each doubling.
	firstProbe = 32
)

// NewWatch returns a watch that has seen nothing. meanField gives the dynamics
// as they are when it is called, which is seldom. It may be nil.
func NewWatch(c *Control, meanField func() Field) *Watch {
	return &Watch{control: c, meanField: meanField, leaps: 1}
}

// Pass says that a leap took so much time. Call See next, for each count.
func (w *Watch) Pass(time float64) {
	c := w.control
	w.leaps++
	w.now += time
	c.pass(time)
	if c.Travel >= max(firstProbe, 2*c.Probed) {
		c.Probed, c.Memory = c.Travel, 0
		if w.meanField != nil {
			c.Memory = w.meanField().memory(c.Speed, c.Travel)
		}
	}
}

// See takes in a count after the leap, and the variance of its change or a bound on that.
// A count that is left out is taken to be 0.
func (w *Watch) See(index int, count, variance float64) {
	if count == 0 {
		return
	}
	w.tracks = vec.Pad(w.tracks, index+1)
	t, here := &w.tracks[index], point{w.now, count}
	if t.seen != w.leaps-1 {
		*t = track{direction: 1, turn: here, extreme: here}
	}
	t.seen = w.leaps
	t.variance += variance
	switch back := t.direction * (t.extreme.count - count); {
	case back < 0:
		t.extreme, t.variance = here, 0
	case back*back > significant*significant*(t.variance+count):
		if t.turns++; t.turns > firstTurns {
			w.swing(t.turn, t.extreme)
		}
		t.direction, t.turn, t.extreme, t.variance = -t.direction, t.extreme, here, 0
	}
}

// swing takes in a rise or a fall. A small one is half a turn of a circle. A large one
// is mostly growth or decay, in which each factor of e does the harm of a radian.
func (w *Watch) swing(from, to point) {
	c, time := w.control, to.time-from.time
	factors := portable.Log(max(from.count, to.count) / min(from.count, to.count))
	speed := math.Sqrt(math.Pi*math.Pi+float64(factors*factors)) / time
	// The fastest of the counts sets the speed, until it has not been heard from for some swings.
	if c.Swinging() {
		speed = max(speed, c.Speed/(1+(w.now-w.lastSwing)/(patience*time)))
	}
	c.Speed, c.Left, w.lastSwing = speed, max(c.Left, patience*time), w.now
}
