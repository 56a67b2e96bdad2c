package engine

import (
	"math"

	"github.com/census/census/countsim/internal/what/table"
)

// dealCost is the work of dealing so many agents from a vector that holds total.
func dealCost(entries, total, agents float64, approximate bool) float64 {
	const hypergeometric = 70
	switch {
	case entries <= 16:
		return hypergeometric * (entries - 1)
	case approximate:
		return 300 + 5*entries
	}
	// Uneven counts make exact thinnings about twice as many as their mean asks for.
	return 300 + min(hypergeometric*entries, 5*entries+agents+10*math.Sqrt(agents), entries+12*agents, 15*entries+0.02*total)
}

// matchingCost is the work of one matching of so many pairs.
func matchingCost(t *table.Table, shape Shape, pairs float64, approximate bool) float64 {
	views, asking := float64(shape.Views), uncachedCost(t)
	counted := (views - 1) * (dealCost(views, pairs, pairs/views, approximate) + views*(4+asking))
	if views <= 32 {
		counted = min(counted, 300*(views-1)) // a few full views usually hold nearly everyone
	}
	if !t.Lopsided && asking == 0 {
		counted *= 0.6
	}
	cost := 100 + dealCost(views, 2*pairs, pairs, approximate) + min(counted, 20*views+pairs*(12+asking))
	if !t.Plain {
		cost += 100*views + 6*float64(shape.States)
	}
	return cost
}
