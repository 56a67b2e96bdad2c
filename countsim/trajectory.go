package countsim

import (
	"cmp"
	"errors"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"
)

// Trajectory is the number of agents with each value of a label, over time.
type Trajectory struct {
	Times []float64
	// Series are ordered by value: numbers by size, then text.
	Series []Series
	// CoarseFrom, if positive, is the time from which the counts swing faster than
	// the history records. A line through the later points would show a false period.
	CoarseFrom float64
}

// Series is the number of agents with one value, at each time of its Trajectory.
type Series struct {
	Value  string
	Counts []int64
}

// Trajectory follows one of [Snapshot.Labels] through the history.
func (r *Result) Trajectory(label string) (Trajectory, error) {
	return r.trajectory(func(s Snapshot) (map[string]int64, error) { return s.By(label) })
}

// Track is [Result.Trajectory] for any function of the protocol's own state type.
// States labelled "" are left out.
func Track[S comparable](r *Result, label func(S) string) (Trajectory, error) {
	return r.trajectory(func(s Snapshot) (map[string]int64, error) {
		f, err := frameOf[S](s)
		if err != nil {
			return nil, err
		}
		return f.group(label, math.MaxInt)
	})
}

func (r *Result) trajectory(by func(Snapshot) (map[string]int64, error)) (Trajectory, error) {
	const maxEntries = 50_000_000
	if len(r.History) == 0 {
		return Trajectory{}, errors.New("the result has no history: it was run with NoHistory, or read from JSON")
	}
	var t Trajectory
	series := map[string][]int64{}
	for i, snapshot := range r.History {
		counts, err := by(snapshot)
		if err != nil {
			return Trajectory{}, err
		}
		t.Times = append(t.Times, snapshot.Time)
		for value, count := range counts {
			if series[value] == nil {
				if len(series) >= maxEntries/len(r.History) {
					return Trajectory{}, errors.New("the label has more than " + strconv.Itoa(len(series)) + " values: choose a coarser one")
				}
				series[value] = make([]int64, len(r.History))
			}
			series[value][i] = count
		}
	}
	for _, value := range slices.SortedFunc(maps.Keys(series), compareValues) {
		t.Series = append(t.Series, Series{value, series[value]})
	}
	var err error
	t.CoarseFrom, err = t.coarseFrom(r.probes, by)
	return t, err
}

// compareValues orders values that differ in a final number by that number, so that q2 precedes q10.
func compareValues(a, b string) int {
	stemA, numberA := splitNumber(a)
	stemB, numberB := splitNumber(b)
	return cmp.Or(cmp.Compare(stemA, stemB), cmp.Compare(numberA, numberB), cmp.Compare(a, b))
}

func splitNumber(value string) (stem string, number float64) {
	if number, err := strconv.ParseFloat(value, 64); err == nil {
		return "", number
	}
	stem = strings.TrimRight(value, "0123456789")
	number, _ = strconv.ParseFloat(value[len(stem):], 64)
	return stem, number
}
