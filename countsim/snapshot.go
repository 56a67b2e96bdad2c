package countsim

import (
	"errors"
)

// Snapshot is the number of agents in every occupied state at one time.
type Snapshot struct {
	Time  float64
	frame frame
}

var errNoCounts = errors.New("the snapshot has no counts: a result read from JSON keeps only its outputs")

// Labels returns what By accepts: "output", "state", the model's Labels and the fields of its state.
func (s Snapshot) Labels() []string {
	if s.frame == nil {
		return nil
	}
	return s.frame.labels()
}

// By counts the agents for each value of a label.
func (s Snapshot) By(label string) (map[string]int64, error) {
	if s.frame == nil {
		return nil, errNoCounts
	}
	return s.frame.by(label)
}

// Counts returns the agents per state, for the protocol's own state type.
func Counts[S comparable](s Snapshot) (map[S]int64, error) {
	f, err := frameOf[S](s)
	if err != nil {
		return nil, err
	}
	counts := make(map[S]int64, len(f.counts))
	for i, state := range f.states {
		counts[state] += f.count(i)
	}
	return counts, nil
}
