package engine

import (
	"github.com/census/census/countsim/internal/how/sample"
	"github.com/census/census/countsim/internal/vec"
	"github.com/census/census/countsim/internal/what/table"
	"github.com/census/census/countsim/internal/who/match"
)

// MatchingLeap is the approximate engine for huge populations whose agents keep moving.
//
// A leap of parallel time τ ≤ 1 is two matchings. Each agent takes part in the first
// with probability τ/2. Those who did take part in the second with probability τ,
// and the others with τ(1−τ)/(2−τ). An agent's number of steps then has the mean and
// variance of the true Poisson one, and in the mean-field limit this is Heun's method.
type MatchingLeap struct {
	table   *table.Table
	dealer  *sample.Dealer
	matcher match.Matcher
	pace    pace

	states                      []int32
	resting, playing, met, more []int64
}

func newMatchingLeap(s *Situation) Engine {
	dealer := sample.NewDealer(s.Random, true)
	return &MatchingLeap{table: s.Table, dealer: dealer, matcher: match.New(s.Table, dealer), pace: newPace(s.Tolerance, s.Table.N)}
}

func quoteMatchingLeap(s *Situation) (Quote, bool) {
	tau := s.Tolerance
	if leap, ok := s.Current.(*MatchingLeap); ok {
		tau = leap.pace.usual()
	} else if s.Long {
		tau = min(1, 4*tau)
	}
	pairs := tau * float64(s.Table.N) / 2
	return Quote{Cost: leapWork(s.Table, s.Shape, pairs) / pairs, SetUp: 300 * float64(s.Shape.States)}, true
}

func leapWork(t *table.Table, shape Shape, pairs float64) float64 {
	return 400 + 14*float64(shape.States) + 2*matchingCost(t, shape, pairs/2, true)
}

// Prune implements Engine.
func (e *MatchingLeap) Prune() { e.matcher.Prune() }

// Advance implements Engine.
func (e *MatchingLeap) Advance(job Job) (done Done) {
	t := e.table
	perTime := float64(t.N) / 2
	for tau := 0.0; ; {
		e.states = e.matcher.States()
		clear(t.Tally)
		e.resting = e.matcher.Gather(e.resting)
		job.show(done.Interactions, done.Interactions)
		views, _ := t.Sizes()
		e.pace.observe(e.matcher, views, tau)
		if job.Distance() == 0 || t.DistanceToSilence() == 0 || job.over(done, t) {
			return done
		}
		tau = e.pace.next()
		left := job.Interactions - done.Interactions
		last := left <= 1.05*tau*perTime
		if last {
			tau = min(1, left/perTime)
		}
		made, unseen := e.leap(tau, int64(min(left, float64(t.N))), last, job.Distance)
		done.Interactions += float64(made)
		done.Unseen = float64(unseen)
		done.Work += leapWork(t, job.Shape, tau*perTime)
	}
}

// leap makes at most limit interactions, and with exactly set, just so many if it
// can. It returns how many it made, in all and in its last matching.
func (e *MatchingLeap) leap(tau float64, limit int64, exactly bool, distance func() int64) (made, unseen int64) {
	t := e.table
	e.playing = vec.Scratch(e.playing, len(e.states))
	agents := e.dealer.Thin(e.resting, tau/2, e.playing)
	first := min(agents/2, limit)
	e.dealer.Shift(e.playing, agents, agents-2*first, e.resting)
	e.matcher.Apply(e.playing, match.SetAside)

	e.states = e.matcher.States()
	e.met = e.matcher.TakeAside(e.met)
	limit -= first
	stop := distance() == 0
	if tau == 1 && !exactly && !stop && first <= limit {
		e.matcher.ApplyTaken(e.met)
		return 2 * first, first
	}

	e.resting, e.playing, e.more = vec.Scratch(e.resting, len(e.states)), vec.Scratch(e.playing, len(e.states)), vec.Scratch(e.more, len(e.states))
	match.Exchange(t.Count, e.states, e.resting, e.met)
	if stop {
		return first, first
	}
	agents = e.dealer.Thin(e.met, tau, e.more) + e.dealer.Thin(e.resting, tau*(1-tau)/(2-tau), e.playing)
	for i := range e.playing {
		e.playing[i] += e.more[i]
		e.resting[i] += e.met[i]
	}
	second := min(agents/2, limit)
	if exactly {
		second = min(t.N/2, limit)
	}
	if 2*second < agents {
		e.dealer.Shift(e.playing, agents, agents-2*second, e.resting)
	} else {
		e.dealer.Shift(e.resting, t.N-agents, 2*second-agents, e.playing)
	}
	e.matcher.Apply(e.playing, match.InCount)
	return first + second, second
}
