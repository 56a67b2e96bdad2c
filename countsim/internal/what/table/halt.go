package table

// Nominal nanoseconds of work: see package engine.
const (
	callWork   = 20 // a call of the rule
	stepWork   = 8  // a call of its step, with a good guess of the answer
	numberWork = 80 // a new state
	pollEvery  = 2000
)

// halt unwinds from a call of the rule to [Table.Haltably].
type halt struct{}

// charge accounts for asking the rule. The table must be in order, as this may be where it is left.
func (t *Table) charge(work int) {
	t.Work += int64(work)
	if t.Work >= t.nextPoll {
		t.poll()
	}
}

func (t *Table) poll() {
	t.nextPoll = t.Work + pollEvery
	if t.MustHalt != nil && t.MustHalt() {
		panic(halt{})
	}
}

// Haltably runs f, which may be left in the middle of asking the rule: see MustHalt.
// Then the counts are those from before f, and no engine that was made earlier may go on.
func (t *Table) Haltably(f func()) (halted bool) {
	t.rememberCounts()
	if halted = halts(f); halted {
		t.restore(t.scratch.before)
	}
	return halted
}

func (t *Table) rememberCounts() { t.scratch.before = append(t.scratch.before[:0], t.Count...) }

func halts(f func()) (halted bool) {
	defer func() {
		if !halted {
			return
		}
		if cause := recover(); cause != (halt{}) {
			panic(cause)
		}
	}()
	halted = true
	f()
	return false
}

func (t *Table) restore(counts []int64) {
	t.call = call{}
	t.ForgetViews()
	clear(t.Aside)
	clear(t.Count)
	if t.Loose() {
		return
	}
	copy(t.Count, counts)
	clear(t.Tally)
	for state, count := range t.Count {
		if count > 0 {
			t.Tally[t.Traits[state].Mark] += count
		}
	}
}
