package table

// DistanceToSilence returns a lower bound on the agents that must change state before
// the population can be silent. It is 0 exactly when no interaction can change a count.
func (t *Table) DistanceToSilence() int64 {
	if alive := t.support(t.witness[0], t.witness[1]); alive > 0 {
		return alive
	}
	seen := t.scratch.occupied[:0]
	defer func() { t.scratch.occupied = seen }()
	// The last witness's neighbours are the likeliest to hold the next.
	size := int32(len(t.Count))
	for i := range size {
		a := i + t.witness[0]
		if a >= size {
			a -= size
		}
		if t.Count[a] == 0 {
			continue
		}
		seen = append(seen, a)
		for _, b := range seen {
			if t.witnesses(a, b) {
				return t.support(a, b)
			}
		}
	}
	return 0
}

// SeekBetterWitness looks among the fullest states for a better bound for DistanceToSilence.
func (t *Table) SeekBetterWitness() {
	var fullest [3]int32
	for state, count := range t.Count {
		for i := len(fullest) - 1; i >= 0 && count > t.Count[fullest[i]]; i-- {
			if i+1 < len(fullest) {
				fullest[i+1] = fullest[i]
			}
			fullest[i] = int32(state)
		}
	}
	for i, a := range fullest {
		for _, b := range fullest[:i+1] {
			if t.support(a, b) > t.support(t.witness[0], t.witness[1]) {
				t.witnesses(a, b)
			}
		}
	}
}

// witnesses reports whether a and b are present and can change a count, and remembers them if so.
func (t *Table) witnesses(a, b int32) bool {
	if t.support(a, b) <= 0 || t.Activity(a, b) == 0 && t.Activity(b, a) == 0 {
		return false
	}
	t.witness = [2]int32{a, b}
	return true
}

// support returns how many agents must leave before a can no longer meet b.
func (t *Table) support(a, b int32) int64 {
	if a == b {
		return t.Count[a] - 1
	}
	return min(t.Count[a], t.Count[b])
}
