package protocols

import (
	"fmt"

	"github.com/census/census/countsim"
)

// AVC returns the average-and-conquer exact majority of Alistarh, Gelashvili and Vojnović.
//
// Its parameter m trades states for time. The default is at most 101, so that
// the states stay few at any n; polylogarithmic time needs m near n.
func AVC() countsim.Protocol {
	info := countsim.Info{
		Name:     "avc",
		Summary:  "exact majority: values start at ±m and are averaged (average-and-conquer)",
		Citation: "Alistarh, Gelashvili, Vojnović: Fast and exact majority in population protocols (PODC 2015)",
		States:   "m + 2d + 1",
		Bound:    "O(n log n / (m · margin) + log n log m) expected, for d = Θ(log m log n)",
		Params: []countsim.Param{
			paramA,
			{
				Name: "m", Doc: "the odd starting weight; by default the largest below n, but at most 101",
				DefaultFor: func(n int64) float64 { return float64(min(101, (n-2)|1)) }, Min: 1, Max: countsim.MaxN, Integer: true,
			},
			{Name: "d", Doc: "levels through which ±1 ages before it may cancel", Default: 1, Min: 1, Max: 1e6, Integer: true},
		},
	}
	return countsim.DefineFamily(info, func(in countsim.Input) (countsim.Model[avcAgent], error) {
		m, d := int64(in.Params["m"]), avcLevels(in.Params["d"])
		if m%2 == 0 {
			return countsim.Model[avcAgent]{}, fmt.Errorf("m = %d is not allowed: it must be odd, such as %d", m, m-1)
		}
		initial := func(o opinion) avcAgent { return oddValue(int64(o) * m) }
		return majorityModel(in, initial, func(v avcAgent) opinion { return v.sign }, countsim.Plain(d.update))
	})
}

// avcAgent holds an odd value or a signed zero. Only ±1 has a level.
type avcAgent struct {
	value int64
	sign  opinion
	level int32
}

func oddValue(value int64) avcAgent {
	v := avcAgent{value: value, sign: forA}
	if value < 0 {
		v.sign = forB
	}
	if v.weight() == 1 {
		v.level = 1
	}
	return v
}

func (v avcAgent) weight() int64 { return max(v.value, -v.value) }

func (v avcAgent) String() string {
	if v.weight() == 1 {
		return fmt.Sprintf("%s1(%d)", v.sign.symbol(), v.level)
	}
	return fmt.Sprintf("%s%d", v.sign.symbol(), v.weight())
}

// avcLevels is the paper's d.
type avcLevels int32

func (d avcLevels) update(v, u avcAgent) (avcAgent, avcAgent) {
	switch {
	case v.value == 0 && u.value == 0:
		return v, u
	case v.value == 0:
		return avcAgent{sign: u.sign}, d.age(u)
	case u.value == 0:
		return d.age(v), avcAgent{sign: v.sign}
	case v.weight() > 1 || u.weight() > 1:
		mean := (v.value + u.value) / 2
		if mean%2 == 0 {
			return oddValue(mean - 1), oddValue(mean + 1)
		}
		return oddValue(mean), oddValue(mean)
	case v.sign != u.sign && max(v.level, u.level) == int32(d):
		return avcAgent{sign: forB}, avcAgent{sign: forA}
	}
	return d.age(v), d.age(u)
}

func (d avcLevels) age(v avcAgent) avcAgent {
	if v.weight() == 1 && v.level < int32(d) {
		v.level++
	}
	return v
}
