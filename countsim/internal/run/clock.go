package run

import (
	"math"
	"math/big"

	"github.com/census/census/countsim/internal/how/sample"
)

// clock turns interactions into time, one segment of time after another.
type clock struct {
	rate    float64 // initiations per agent in continuous time; 0 in parallel time
	perTime float64 // interactions per unit of time
	random  *sample.Source

	now     float64
	total   big.Int
	elapsed float64 // total, rounded
	// Parallel time is reckoned from the last change of n, so that rounding never adds up.
	origin, sinceOrigin float64

	end, planned, made float64 // the open segment
}

func (c *clock) resize(n int64) {
	c.origin, c.sinceOrigin = c.now, 0
	c.perTime = float64(n) / 2
	if c.rate > 0 {
		c.perTime = float64(n) * c.rate
	}
}

// open starts a segment that ends at time end, or in parallel time at the first interaction from then on.
func (c *clock) open(end float64) {
	c.end, c.made = end, 0
	if c.rate > 0 {
		c.planned = c.random.Poisson((end - c.now) * c.perTime)
		return
	}
	const rounding = 1 - 0x1p-50
	c.planned = max(0, math.Ceil((end-c.origin)*c.perTime*rounding)-c.sinceOrigin)
}

// left returns the interactions that remain in the segment.
func (c *clock) left() float64 { return c.planned - c.made }

// estimate returns about what time it is within the segment.
func (c *clock) estimate() float64 { return c.now + c.made/c.perTime }

// close ends the segment: at its end if complete, else at the last interaction made.
func (c *clock) close(complete bool) {
	if c.made < 0x1p63 {
		c.total.Add(&c.total, big.NewInt(int64(c.made)))
	} else {
		made, _ := big.NewFloat(c.made).Int(nil)
		c.total.Add(&c.total, made)
	}
	c.elapsed += c.made
	c.sinceOrigin += c.made
	switch {
	case c.rate == 0:
		c.now = c.origin + c.sinceOrigin/c.perTime
		if complete {
			c.now = max(c.now, c.end)
		}
	case complete:
		c.now = c.end
	case c.made > 0:
		// Given their number, the interactions of a segment fall uniformly in it.
		c.now += (c.end - c.now) * c.random.Beta(c.made, c.left()+1)
	}
	c.planned, c.made = 0, 0
}
