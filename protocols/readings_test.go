package protocols

import "testing"

// These tests pin the readings of docs/protocols.md that are too rare to move a mean time.

func TestMajorityReadings(t *testing.T) {
	clock, err := newMajorityClock(10, 200, 10)
	if want := [...]int32{100, 900, 1200, 1500, 2000}; err != nil || clock.ends != want || clock.phases != 11 {
		t.Fatalf("the clock is %+v, %v", clock, err)
	}
	type agent = majorityAgent
	for name, c := range map[string]struct{ v, u, want agent }{
		"done does not spread to the same vote": {agent{vote: forA}, agent{vote: forA, done: true}, agent{vote: forA, step: 1}},
		"done spreads to no vote":               {agent{}, agent{vote: forB, done: true}, agent{vote: forB, done: true, step: 1}},
		"done fails on the other vote":          {agent{vote: forA, done: true}, agent{vote: forB}, agent{failed: true}},
		"adjacent parts are consistent":         {agent{step: 899}, agent{step: 1199}, agent{step: 900}},
		"parts two apart fail":                  {agent{step: 899}, agent{step: 1200}, agent{failed: true}},
		"a clock jumps to a later phase":        {agent{step: 1500, vote: forA, doubled: true}, agent{phase: 1}, agent{phase: 1, vote: forA}},
		"a vote that was not doubled is done":   {agent{step: 1999, vote: forA}, agent{step: 1999}, agent{phase: 1, vote: forA, done: true}},
		"the clock stops after the last phase":  {agent{phase: 11}, agent{phase: 11}, agent{phase: 11}},
	} {
		if got := clock.step(c.v, clock.view(c.v).decide(clock.view(c.u))); got != c.want {
			t.Errorf("%s: got %+v, want %+v", name, got, c.want)
		}
	}
}

func TestLeaderReadings(t *testing.T) {
	k := leaderLimits{q0: 2, q1: 4, q2: 8, q3: 64, q4: 8, q5: 20, q6: 48, tests: 4, spread: 2, keep: 33, idle: 512}
	type agent = leaderAgent
	holding := func(q stage, message uint8, counter int32) agent {
		return agent{q: q, message: message, counter: counter}
	}
	for name, c := range map[string]struct{ v, u, want agent }{
		"q9 with bit 1 yields to bit 0":         {agent{q: q9, bit: true}, agent{q: q9}, agent{q: q10}},
		"q9 flips on meeting q8":                {agent{q: q9}, agent{q: q8}, agent{q: q9, bit: true}},
		"q8 restarts whomever it meets":         {agent{q: q8}, agent{q: q7}, agent{}},
		"q0 restarts q2":                        {agent{q: q2, set: setA, coin: coin1}, agent{}, agent{}},
		"q0 at its limit joins A":               {agent{counter: 2}, agent{q: q7, set: setA}, agent{q: q1, set: setA}},
		"B adds the number of trials":           {agent{q: q4, set: setB, counter: 8, score: 3}, agent{q: q4}, agent{q: q5, set: setB, score: 11}},
		"q3 keeps its own counter":              {agent{q: q3, counter: 5}, agent{q: q5, score: 2, counter: 9}, agent{q: q3, score: 2, counter: 6}},
		"q3 at its limit accepts a message":     {agent{q: q3, counter: 64}, holding(q6, 2, 1), holding(q7, 2, 1)},
		"q5 at its limit can still lose":        {agent{q: q5, counter: 20}, agent{q: q3, score: 1}, agent{q: q3, score: 1}},
		"q6 at counter 0 only chooses":          {agent{q: q6}, agent{q: q6, set: setA}, holding(q6, 1, 1)},
		"q6 at counter 1 objects to its own":    {holding(q6, 1, 1), holding(q7, 1, 9), agent{q: q8}},
		"q6 later puts up with its own":         {holding(q6, 1, 2), holding(q7, 1, 9), holding(q6, 1, 3)},
		"q6 at the end of a phase moves on":     {holding(q6, 1, 48), agent{q: q6}, agent{q: q6, test: 1}},
		"the last test phase gives q9":          {agent{q: q6, message: 1, counter: 48, test: 3}, agent{q: q7}, agent{q: q9}},
		"q7 counts a meeting with q6":           {holding(q7, 1, 5), holding(q6, 2, 9), holding(q7, 1, 6)},
		"q7 at its limit still sees a conflict": {holding(q7, 1, 33), holding(q7, 2, 9), agent{q: q8}},
		"q7 stops spreading":                    {agent{q: q7}, holding(q7, 1, 2), holding(q7, 0, 1)},
		"an idle q7 gives up":                   {holding(q7, 0, 512), agent{q: q7}, agent{q: q8}},
	} {
		if got := k.step(c.v, k.view(c.u)); got != c.want {
			t.Errorf("%s: got %+v, want %+v", name, got, c.want)
		}
	}
}
