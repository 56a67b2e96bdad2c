package engine

// Batch makes one batch of any length. Advance keeps batches far shorter than n,
// which at the sizes that the oracle can handle would leave collisions untested.
func (e *Batches) Batch(length int64) {
	e.states = e.matcher.States()
	e.pool = e.matcher.Gather(e.pool)
	e.batch(length)
}
