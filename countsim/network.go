package countsim

import "github.com/census/census/countsim/internal/spec"

// Finish implements reaction.Host, for a protocol whose states are strings.
func (d *definition) Finish(minN int64, finish func(*spec.Population, map[string]float64, func(string) int32) error) any {
	finished := *d
	finished.info.MinN = minN
	finished.populate = func(in Input) (*spec.Population, error) {
		p, err := d.populate(in)
		if err != nil {
			return nil, err
		}
		return p, finish(p, in.Params, p.Typed.(*typedPopulation[string]).states.ID)
	}
	return finished.protocol()
}
