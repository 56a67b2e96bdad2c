package engine

import (
	"math"

	"github.com/census/census/countsim/internal/how/sample"
	"github.com/census/census/countsim/internal/vec"
)

// ReactionLeap is the approximate engine for huge populations whose counts change slowly.
//
// It is the τ-leaping of Cao, Gillespie and Petzold (2006), in which reactions that
// use up scarce states fire one at a time. Rates follow a straight line through the
// leap, along the drift, which makes it second order.
type ReactionLeap struct {
	random    *sample.Source
	tolerance float64
	network   network
	forecasts []forecast
	changes   []int64
}

func newReactionLeap(s *Situation) Engine {
	return &ReactionLeap{random: s.Random, tolerance: s.Tolerance, network: network{table: s.Table}}
}

func quoteReactionLeap(s *Situation) (Quote, bool) {
	// Where most interactions change a count, rates cannot stay put for long.
	const busy = 0.6
	if !s.Alone && (s.Shape.States > MaxNetwork || s.Shape.Activity >= busy) {
		return Quote{}, false
	}
	setUp := 30 * float64(s.Shape.States) * float64(s.Shape.States)
	e, running := s.Current.(*ReactionLeap)
	if !running {
		e = newReactionLeap(s).(*ReactionLeap)
		s.Shape.Work += setUp
	}
	length, critical := e.plan()
	interactions := 1 / (1/length + critical)
	s.Shape.Work += e.work()
	// Below a parallel time of 1 the matching leap is the more accurate.
	return Quote{Cost: e.work() / interactions, SetUp: setUp}, s.Alone || interactions >= float64(s.Table.N)/2
}

func (e *ReactionLeap) work() float64 {
	return float64(100 + 3*len(e.network.table.Count) + 40*len(e.network.reactions))
}

func (e *ReactionLeap) plan() (length, critical float64) {
	e.network.update()
	length, critical, e.forecasts = e.network.plan(e.tolerance, e.forecasts)
	return length, critical
}

// Prune implements Engine.
func (e *ReactionLeap) Prune() {
	e.network.table.Prune(nil)
	e.network.forget()
}

// Advance implements Engine.
func (e *ReactionLeap) Advance(job Job) (done Done) {
	t := e.network.table
	for !job.over(done, t) {
		length, _ := e.plan()
		length = min(length, job.Interactions-done.Interactions)
		made, unseen := e.leap(length)
		for made == 0 {
			length = math.Ceil(length / 2)
			made, unseen = e.leap(length)
		}
		done.Interactions += made
		job.show(done.Interactions, done.Interactions)
		done.Unseen = unseen
		done.Work += e.work()
		if job.Distance() == 0 || t.DistanceToSilence() == 0 {
			break
		}
	}
	return done
}

// leap makes up to length interactions. It makes none if a count would have gone below 0.
func (e *ReactionLeap) leap(length float64) (made, unseen float64) {
	t := e.network.table
	e.changes = vec.Scratch(e.changes, len(t.Count))
	clear(e.changes)
	now, then := e.extrapolate(length)

	// The first critical reaction ends the leap. Its time is found by thinning.
	made, quiet := length, length
	if bound := min(1, max(now, then)); bound > 0 {
		for at := e.random.Geometric(bound); at <= length; at += e.random.Geometric(bound) {
			if along := (at - 1) / length; e.random.Float64()*bound < now+(then-now)*along {
				e.fireCritical(along, now+(then-now)*along)
				made, quiet = at, at-1
				break
			}
		}
	}
	if e.fireOthers(quiet, (quiet-1)/2/length, 1-now) {
		unseen = made - 1
	}
	for state, change := range e.changes {
		if t.Count[state]+change < 0 {
			return 0, 0
		}
	}
	for state, change := range e.changes {
		if change != 0 {
			t.Set(int32(state), t.Count[state]+change)
		}
	}
	return made, unseen
}

// extrapolate sets the rates at the end of the leap, and returns the critical ones' sums at its two ends.
func (e *ReactionLeap) extrapolate(length float64) (now, then float64) {
	t := e.network.table
	growth := func(state int32) float64 { return e.forecasts[state].drift * length / float64(t.Count[state]) }
	for i := range e.network.reactions {
		r := &e.network.reactions[i]
		if r.then = 0; r.now == 0 {
			continue
		}
		r.then = r.now * max(0, 1+growth(r.a)+growth(r.b))
		if r.critical {
			now, then = now+r.now, then+r.then
		}
	}
	return now, then
}

func (r *reaction) rate(along float64) float64 { return r.now + (r.then-r.now)*along }

func (e *ReactionLeap) fire(r *reaction, times int64) {
	for k, state := range r.states {
		e.changes[state] += times * int64(r.by[k])
	}
}

func (e *ReactionLeap) fireCritical(along, total float64) {
	u := e.random.Float64() * total
	for i := range e.network.reactions {
		if r := &e.network.reactions[i]; r.critical {
			if u -= r.rate(along); u < 0 {
				e.fire(r, 1)
				return
			}
		}
	}
}

// fireOthers draws the multinomial of the other reactions over interactions that
// are known not to be critical, which has probability given. It reports whether any fired.
func (e *ReactionLeap) fireOthers(interactions, along, given float64) bool {
	total := 0.0
	for i := range e.network.reactions {
		if r := &e.network.reactions[i]; !r.critical {
			total += r.rate(along)
		}
	}
	if total == 0 || interactions == 0 {
		return false
	}
	var events int64
	if p := min(1, total/given); interactions <= 0x1p53 {
		events = e.random.Binomial(int64(interactions), p)
	} else {
		events = int64(e.random.Poisson(interactions * p))
	}
	fired := events > 0
	for i := 0; i < len(e.network.reactions) && events > 0; i++ {
		if r := &e.network.reactions[i]; !r.critical && r.now > 0 {
			rate := r.rate(along)
			times := e.random.Binomial(events, min(1, rate/total))
			e.fire(r, times)
			events, total = events-times, total-rate
		}
	}
	return fired
}
