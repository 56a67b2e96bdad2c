package engine

import "github.com/census/census/countsim/internal/what/table"

// The constants here and in batchWork are nominal nanoseconds: see the package comment. Each is one
// part's share of a profile, divided by how often the part ran, and rounded. BenchmarkBatchWork checks
// them: it times batches of several lengths and tables, and prints the ratio to what they were quoted.
// Only the evenness of that ratio matters. A length that is off by half costs a batch a fifth more.

// dealCost is the work of dealing so many agents from a vector.
func dealCost(entries, agents float64, approximate bool) float64 {
	const hypergeometric = 70
	switch {
	case entries <= 16:
		return float64(hypergeometric * (entries - 1))
	case approximate:
		return 300 + float64(5*entries)
	}
	// A binomial is searched for while its mean is small, and then drawn by rejection.
	return 300 + min(entries+float64(12*agents), float64(8*entries)+min(agents, float64(20*entries)))
}

// matchingCost is the work of one matching of so many pairs.
func matchingCost(t *table.Table, shape Shape, pairs float64, approximate bool) float64 {
	views, asking := float64(shape.Views), uncachedCost(t)
	counted := (views - 1) * (dealCost(views, pairs/views, approximate) + float64(views*(4+asking)))
	if views <= 32 {
		counted = min(counted, 300*(views-1)) // a few full views usually hold nearly everyone
	}
	if !t.Lopsided && asking == 0 {
		counted *= 0.6
	}
	cost := 100 + dealCost(views, pairs, approximate) + min(counted, float64(20*views)+float64(pairs*(12+asking)))
	if !t.Plain {
		perState := 6.0 // moving its agents, and its part in dealing the smaller classes
		if !approximate {
			perState += min(pairs/float64(shape.States)/20, 14)
		}
		cost += float64(100*views) + float64(perState*float64(shape.States))
	}
	return cost
}
