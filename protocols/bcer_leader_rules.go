package protocols

import "github.com/census/census/countsim"

// The transitions of BCER's leader election, for agent v with partner u.

func (k leaderLimits) view(v leaderAgent) leaderView {
	u := leaderView{q: v.q, set: v.set, coin: v.coin, bit: v.bit}
	switch v.q {
	case q3, q5:
		u.score = v.score
	case q6:
		if v.counter == 1 {
			u.offer = v.message
		}
	case q7:
		u.message = v.message
		if v.counter < k.spread {
			u.offer = v.message
		}
	}
	return u
}

// heed leaves out of u what no rule for v reads. Hundreds of scores are about at
// once, and this spares the engines telling them apart for every state.
func (v leaderView) heed(u leaderView) leaderView {
	comparesScores := v.q == q3 || v.q == q5
	if comparesScores {
		u.set, u.coin = 0, noCoin
		if u.q == q5 {
			u.q = q3
		}
	}
	if !comparesScores || u.score <= v.score {
		u.score = 0
	}
	return u
}

func meetLeaders(a, b leaderView, _ *countsim.Dice) (leaderView, leaderView) {
	return a.heed(b), b.heed(a)
}

func (k leaderLimits) step(v leaderAgent, u leaderView) leaderAgent {
	switch {
	case v.q == q9 && v.bit && u.q == q9 && !u.bit:
		return leaderAgent{q: q10}
	case v.q == q9:
		return leaderAgent{q: q9, bit: !v.bit}
	case v.q == q10 || u.q == q9 || u.q == q10:
		return leaderAgent{q: q10}
	case v.q == q8 || u.q == q8 || v.q > q1 && u.q == q0:
		return leaderAgent{q: q0}
	}
	switch v.q {
	case q0:
		return k.chooseSet(v, u)
	case q1:
		return k.chooseCoin(v, u)
	case q2:
		return v.countTo(k.q2, v.enter(q4))
	case q4:
		return k.makeTrial(v, u)
	case q5:
		return k.compete(v, u)
	case q3:
		return k.spreadScore(v, u)
	case q6:
		return k.testAlone(v, u)
	}
	return k.follow(v, u)
}

// countTo counts an interaction, or gives next if the counter is at its limit.
func (v leaderAgent) countTo(limit int32, next leaderAgent) leaderAgent {
	if v.counter == limit {
		return next
	}
	v.counter++
	return v
}

// Selecting leader candidates (section 3.1).

func (k leaderLimits) chooseSet(v leaderAgent, u leaderView) leaderAgent {
	switch {
	case u.q == q1 && u.set == setA:
		return leaderAgent{q: q1, set: setB}
	case u.q == q1:
		return leaderAgent{q: q1, set: setA}
	}
	return v.countTo(k.q0, leaderAgent{q: q1, set: setA})
}

func (k leaderLimits) chooseCoin(v leaderAgent, u leaderView) leaderAgent {
	next := v.enter(q2)
	if v.set == setA {
		next.coin = coin0
		if u.set == setB {
			next.coin = coin1
		}
	}
	return v.countTo(k.q1, next)
}

func (k leaderLimits) makeTrial(v leaderAgent, u leaderView) leaderAgent {
	if v.counter == k.q4 {
		v.q, v.counter = q5, 0
		if v.set == setB {
			v.score += k.q4
		}
		return v
	}
	if u.coin != noCoin {
		v.counter++
	}
	if u.coin == coin1 {
		v.score++
	}
	return v
}

func (k leaderLimits) compete(v leaderAgent, u leaderView) leaderAgent {
	if u.score > v.score {
		v.q, v.counter, v.score = q3, 0, u.score
		return v
	}
	return v.countTo(k.q5, v.enter(q6))
}

func (k leaderLimits) spreadScore(v leaderAgent, u leaderView) leaderAgent {
	switch {
	case u.offer != 0:
		return v.accept(u.offer)
	case u.q == q7 && u.message == 0:
		return v.enter(q7)
	}
	v.score = max(v.score, u.score)
	return v.countTo(k.q3, v.enter(q7))
}

// Testing the number of candidates (section 3.3).

func (k leaderLimits) testAlone(v leaderAgent, u leaderView) leaderAgent {
	switch {
	case v.counter == 0 && u.set == setA:
		v.message = 1
	case v.counter == 0:
		v.message = 2
	case v.counter == k.q6 && v.test == k.tests-1:
		return leaderAgent{q: q9}
	case v.counter == k.q6:
		v.message, v.counter, v.test = 0, 0, v.test+1
		return v
	case u.q == q5 || u.q == q6 || u.message != 0 && (u.message != v.message || v.counter == 1):
		return leaderAgent{q: q8}
	}
	v.counter++
	return v
}

func (k leaderLimits) follow(v leaderAgent, u leaderView) leaderAgent {
	switch {
	case v.message == 0 && u.offer != 0:
		return v.accept(u.offer)
	case v.message == 0:
		return v.countTo(k.idle, leaderAgent{q: q8})
	case u.q == q5 || u.message != 0 && u.message != v.message:
		return leaderAgent{q: q8}
	}
	return v.countTo(k.keep, v.enter(q7))
}

func (v leaderAgent) accept(message uint8) leaderAgent {
	v = v.enter(q7)
	v.message, v.counter = message, 1
	return v
}
