package sample

import (
	"math"

	"github.com/census/census/countsim/internal/how/sample/portable"
)

// Collisions samples how long uniformly random pairs avoid the agents that have already met.
//
// An interaction with r agents touched collides with probability
// h(r) = r(2n−r−1) / (n(n−1)), so collisions are the points of a Poisson process
// of rate −log(1−h). It is sampled by thinning a faster process, which needs no
// factorials and so loses no precision at any n.
type Collisions struct {
	n, step  int64
	perPair  float64
	reach    int64 // rate bounds the true one up to this many touched agents
	rate     float64
	meanWait float64
}

// NewCollisions returns the sampler for n agents.
func NewCollisions(n int64) Collisions {
	return Collisions{n: n, step: int64(math.Sqrt(float64(n))), perPair: 1 / (float64(n) * float64(n-1)), reach: -1}
}

// Restart forgets the bound in use. Call it for speed when the touched agents fall in number.
func (c *Collisions) Restart() { c.reach = -1 }

func (c *Collisions) chance(touched int64) float64 {
	return float64(float64(touched) * float64(2*c.n-touched-1) * c.perPair)
}

// Gap returns the number of interactions before the next that involves a
// touched agent, or limit if that is less. Each of them touches two more agents.
func (c *Collisions) Gap(s *Source, touched, limit int64) int64 {
	for gap := int64(0); gap < limit; {
		if now := touched + 2*gap; now > c.reach {
			reach := now + now/8 + c.step
			if 4*reach > c.n {
				// Collisions are so common that each interaction may as well be tried.
				if now+2 > c.n || s.Float64() < c.chance(now) {
					return gap
				}
				gap++
				continue
			}
			h := c.chance(reach)
			c.reach, c.rate, c.meanWait = reach, h/(1-h), (1-h)/h
		}
		edge := min(limit, (c.reach-touched)>>1+1)
		for at := float64(gap) + float64(s.Exp()*c.meanWait); at < float64(edge); at += float64(s.Exp() * c.meanWait) {
			h, u := c.chance(touched+2*int64(at)), s.Float64()*c.rate
			if u < h || u*(1-h) < h && u < -portable.Log1p(-h) {
				return int64(at)
			}
		}
		gap = edge
	}
	return limit
}
