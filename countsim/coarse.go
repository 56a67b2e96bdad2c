package countsim

import (
	"math"
	"slices"
)

// coarseFrom returns the time from which the probes disagree with lines through the snapshots, or 0.
//
// One probe off its line is a sudden change, which a chart shows well enough. Many
// are swings that the snapshots are too far apart to follow.
func (t *Trajectory) coarseFrom(probes []Snapshot, by func(Snapshot) (map[string]int64, error)) (float64, error) {
	const window, enough = 16, 6
	spans := make([]float64, len(t.Series))
	for i, series := range t.Series {
		spans[i] = float64(slices.Max(series.Counts) - slices.Min(series.Counts))
	}
	var missed []int // the latest probes that were off
	for p, probe := range probes {
		next, exactly := slices.BinarySearch(t.Times, probe.Time)
		if exactly || next == 0 || next == len(t.Times) {
			continue
		}
		counts, err := by(probe)
		if err != nil {
			return 0, err
		}
		if !t.misses(counts, next, probe.Time, spans) {
			continue
		}
		if missed = append(missed, p); len(missed) >= enough {
			if first := missed[len(missed)-enough]; p-first < window {
				at, _ := slices.BinarySearch(t.Times, probes[first].Time)
				return t.Times[max(1, at-probeEvery)], nil
			}
		}
	}
	return 0, nil
}

// misses reports whether some count at a time is far from the line between snapshots
// next−1 and next: far against the span of its series, and against chance.
func (t *Trajectory) misses(counts map[string]int64, next int, time float64, spans []float64) bool {
	along := (time - t.Times[next-1]) / (t.Times[next] - t.Times[next-1])
	for i, series := range t.Series {
		before, after, count := float64(series.Counts[next-1]), float64(series.Counts[next]), float64(counts[series.Value])
		if math.Abs(before+(after-before)*along-count) <= max(spans[i]/5, 5*math.Sqrt(max(before, after, count)+1)) {
			continue
		}
		// A value that agents pass through once, such as a phase, may be missed but has no period.
		if rises(series.Counts, spans[i]/5) > 2 {
			return true
		}
	}
	return false
}

// rises returns how often counts climb by more than height, with a fall as large in between.
func rises(counts []int64, height float64) (times int) {
	turn, sign := float64(counts[0]), 1.0 // sign is 1 while waiting for a rise, and −1 for a fall
	for _, count := range counts {
		switch moved := sign * (float64(count) - turn); {
		case moved < 0:
			turn = float64(count)
		case moved > height:
			times += int(max(sign, 0))
			turn, sign = float64(count), -sign
		}
	}
	return times
}
