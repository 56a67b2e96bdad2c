package sample

import (
	"math/big"
	"testing"

	"github.com/census/census/countsim/internal/goodness"
)

// exactGaps returns the law of Gap, divided by strip, from products kept to 200 bits.
func exactGaps(n, touched, limit, strip int64) map[int64]float64 {
	number := func(x int64) *big.Float { return new(big.Float).SetPrec(200).SetInt64(x) }
	pairs := new(big.Float).Mul(number(n), number(n-1))
	chances, survives, atStripStart := map[int64]float64{}, number(1), number(1)
	free, lost := number(0), number(0)
	for gap := int64(0); gap < limit; gap++ {
		survives.Mul(survives, free.SetInt64(max(0, n-touched-2*gap)))
		survives.Mul(survives, free.SetInt64(max(0, n-touched-2*gap-1)))
		survives.Quo(survives, pairs)
		if (gap+1)%strip == 0 {
			chances[gap/strip], _ = lost.Sub(atStripStart, survives).Float64()
			atStripStart.Set(survives)
		}
	}
	chances[limit/strip], _ = survives.Float64()
	return chances
}

func TestCollisionGaps(t *testing.T) {
	s := NewSource(1)
	for _, c := range []struct{ n, touched, limit, strip int64 }{
		{2, 0, 5, 1}, {3, 0, 5, 1}, {10, 2, 9, 1}, {60, 0, 30, 1}, {1000, 0, 20, 1}, {1000, 200, 50, 1},
		{1e9, 0, 60_000, 100}, {1e9, 3e5, 20_000, 10}, {1e9, 4e7, 200, 1},
		{1e12, 0, 1_500_000, 2000}, {1e12, 1e8, 50_000, 50}, {1e12, 1e10, 600, 1},
	} {
		chances := exactGaps(c.n, c.touched, c.limit, c.strip)
		pValue := func(n int64) float64 {
			sampler := NewCollisions(n)
			return goodness.PValue(goodness.Draws(300_000, func() int64 {
				sampler.Restart()
				return sampler.Gap(s, c.touched, c.limit) / c.strip
			}), chances)
		}
		if v := pValue(c.n); v < goodness.Level {
			t.Errorf("%+v: p-value %g", c, v)
		}
		if c.n >= 1e9 && pValue(c.n+c.n/30) >= goodness.Level {
			t.Errorf("%+v: a population 3%% too large passed", c)
		}
	}
}
