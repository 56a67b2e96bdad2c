package protocols

import (
	"fmt"
	"strconv"

	"github.com/census/census/countsim"
)

const aaegrPaper = "Alistarh, Aspnes, Eisenstat, Gelashvili, Rivest: Time-space trade-offs in population protocols (SODA 2017)"

// SplitJoin returns the split-join exact majority of Alistarh, Aspnes, Eisenstat,
// Gelashvili and Rivest: "AAEGR" in BCER's majority figures.
//
// Its labels are "value" (x − y), beside the fields x, y and sign.
func SplitJoin() countsim.Protocol {
	info := countsim.Info{
		Name:     "split-join",
		Summary:  "exact majority: powers of two cancel, join and split (AAEGR)",
		Citation: aaegrPaper,
		States:   "O(log² n)",
		Bound:    "O(log³ n) w.h.p. and expected",
		Params:   []countsim.Param{paramA},
	}
	return countsim.DefineFamily(info, func(in countsim.Input) (countsim.Model[splitJoinAgent], error) {
		weight := int64(1) << ceilLog2(float64(in.N))
		initial := func(o opinion) splitJoinAgent {
			if o == forA {
				return splitJoinAgent{x: weight, sign: o}
			}
			return splitJoinAgent{y: weight, sign: o}
		}
		model, err := majorityModel(in, initial, func(v splitJoinAgent) opinion { return v.sign }, countsim.Plain(splitJoin))
		model.Labels = map[string]func(splitJoinAgent) string{
			"value": func(v splitJoinAgent) string { return strconv.FormatInt(v.value(), 10) },
		}
		return model, err
	})
}

// splitJoinAgent holds the value x − y, where each is 0 or a power of two. A zero has a sign too.
type splitJoinAgent struct {
	x, y int64
	sign opinion
}

func (v splitJoinAgent) value() int64 { return v.x - v.y }

func (v splitJoinAgent) String() string {
	if v.value() == 0 {
		return v.sign.symbol() + "0"
	}
	return fmt.Sprintf("(%d-%d)", v.x, v.y)
}

func splitJoin(v, u splitJoinAgent) (splitJoinAgent, splitJoinAgent) {
	if v.value() == 0 && u.value() == 0 {
		return v, u
	}

	// Cancel.
	v.x, u.y = offset(v.x, u.y)
	u.x, v.y = offset(u.x, v.y)

	// Join.
	if v.value() > 0 && u.value() > 0 && v.y == u.y {
		v.y, u.y = v.y+u.y, 0
	} else if v.value() < 0 && u.value() < 0 && v.x == u.x {
		v.x, u.x = v.x+u.x, 0
	}

	// Split. Both signs are judged before either side is shared.
	positive, negative := max(v.value(), u.value()) > 0, min(v.value(), u.value()) < 0
	if positive {
		v.x, u.x = share(v.x, u.x)
	}
	if negative {
		v.y, u.y = share(v.y, u.y)
	}

	return v.normalise(u), u.normalise(v)
}

// offset subtracts the smaller number from both, if that leaves powers of two.
func offset(a, b int64) (int64, int64) {
	if a == b || a == 2*b || b == 2*a {
		return a - min(a, b), b - min(a, b)
	}
	return a, b
}

// share halves a number above 1 with an agent that has none.
func share(a, b int64) (int64, int64) {
	if min(a, b) == 0 && a+b > 1 {
		return (a + b) / 2, (a + b) / 2
	}
	return a, b
}

func (v splitJoinAgent) normalise(partner splitJoinAgent) splitJoinAgent {
	v.x, v.y = offset(v.x, v.y)
	v.sign = forA
	if v.value() < 0 || v.value() == 0 && partner.value() < 0 {
		v.sign = forB
	}
	return v
}
