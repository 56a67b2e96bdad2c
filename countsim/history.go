package countsim

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/census/census/countsim/internal/run"
	"github.com/census/census/countsim/internal/what/table"
)

const (
	// maxHistoryCounts bounds the memory of a history when many states are occupied.
	maxHistoryCounts = 1_500_000
	// Where every agent is kept with its value, the history takes about looseBytes. If that is
	// too little for fewestWhole snapshots, each holds a sample, of which there are about sampledSnapshots.
	looseBytes       = 12 << 20
	fewestWhole      = 32
	sampledSnapshots = 128
	// There may be a probe for every probeEvery snapshots, and fewestProbes however few those are.
	probeEvery   = 4
	fewestProbes = 128
)

// history is the run.Recorder of a simulation. It keeps evenly spaced snapshots, and doubles
// their spacing to stay within its bounds. It also keeps a few probes: snapshots at uneven times
// in between, which show whether the others are close enough to tell what happened.
type history struct {
	population            typed
	table                 *table.Table
	snapshots, probes     []Snapshot
	limit                 int
	spacing, probeSpacing float64
	probed                float64 // the latest time at which a probe was due
	// whole says that the user chose the snapshots, which then count every agent. sampled is the size of the samples taken, if any.
	whole   bool
	sampled int
}

// begin records the start. segment is the spacing at which the run halts anyway.
func (h *history) begin(population typed, t *table.Table, settings Settings, segment float64) {
	h.table, h.whole = t, settings.Interval > 0 || settings.MaxSnapshots > 0
	h.population, h.limit = population, cmp.Or(settings.MaxSnapshots, run.DefaultSegments)
	for finer := h.limit; finer > run.DefaultSegments; finer /= 2 {
		segment /= 2
	}
	h.spacing = cmp.Or(settings.Interval, segment)
	h.probeSpacing = probeEvery * min(h.spacing, segment)
	h.snapshots = []Snapshot{{0, population.snapshot()}}
}

// step returns how many whole spacings lie before a time, or end at it but for rounding.
func step(time, spacing float64) float64 { return math.Floor(time / spacing * (1 + 0x1p-39)) }

// after returns the first multiple of spacing after a time.
func after(time, spacing float64) float64 {
	return max((step(time, spacing)+1)*spacing, time*(1+0x1p-38))
}

func (h *history) nextSnapshot() float64 { return after(h.last().Time, h.spacing) }

// probeTime returns when a probe is wanted in a stretch of probeSpacing. Its place there
// goes round by the golden ratio, so that no period can keep in step with the probes.
func (h *history) probeTime(stretch float64) float64 {
	_, place := math.Modf(float64(stretch * math.Phi))
	return float64((stretch + place) * h.probeSpacing)
}

func (h *history) nextProbe() float64 {
	return max(h.probeTime(step(h.probed, h.probeSpacing)+1), h.probed*(1+0x1p-38))
}

// thinProbes keeps the probe nearest to each probeTime. The first of each stretch would lie next to a snapshot, and tell nothing.
func (h *history) thinProbes() {
	h.probeSpacing *= 2
	var kept []Snapshot
	for _, probe := range h.probes {
		last, stretch := len(kept)-1, step(probe.Time, h.probeSpacing)
		if wanted := h.probeTime(stretch); last < 0 || step(kept[last].Time, h.probeSpacing) != stretch {
			kept = append(kept, probe)
		} else if math.Abs(probe.Time-wanted) < math.Abs(kept[last].Time-wanted) {
			kept[last] = probe
		}
	}
	h.probes = kept
}

// Due implements run.Recorder.
func (h *history) Due() float64 { return min(h.nextSnapshot(), h.nextProbe()) }

// Record implements run.Recorder.
func (h *history) Record(time float64) {
	most := h.sampleSize()
	if most != math.MaxInt {
		h.sampled = most
	}
	s := Snapshot{time, h.population.sample(most)}
	if h.nextProbe() <= time*(1+0x1p-39) {
		h.probed = time
	}
	if h.nextSnapshot() <= time*(1+0x1p-39) {
		h.add(s)
	} else {
		h.probes = append(h.probes, s)
	}
	for len(h.probes) > 1 && (len(h.probes) > max(fewestProbes, h.limit/probeEvery) || len(h.probes)*s.frame.size() > h.room()/probeEvery) {
		h.thinProbes()
	}
}

// sampleSize returns how many agents a snapshot may hold now.
func (h *history) sampleSize() int {
	if size := max(1, h.table.StateBytes()); h.table.Loose() && !h.whole && h.table.N*int64(size) > looseBytes/fewestWhole {
		return max(1000, looseBytes/sampledSnapshots/size)
	}
	return math.MaxInt
}

// pin records a snapshot off the grid, on either side of a change of counts.
func (h *history) pin(s Snapshot) {
	if last := len(h.snapshots) - 1; last > 0 && h.snapshots[last-1].Time == s.Time {
		h.snapshots = h.snapshots[:last]
	}
	h.add(s)
}

// room returns how many counts the snapshots may hold between them.
func (h *history) room() int {
	if h.table.Loose() && !h.whole {
		return min(maxHistoryCounts, looseBytes/max(1, h.table.StateBytes()))
	}
	return maxHistoryCounts
}

func (h *history) add(s Snapshot) {
	h.snapshots = append(h.snapshots, s)
	// One place is left for the final snapshot. The latest stands for all in size, which saves adding them up.
	for len(h.snapshots) > 2 && (len(h.snapshots) >= h.limit || len(h.snapshots)*s.frame.size() > h.room()) {
		h.spacing *= 2
		h.snapshots = thin(h.snapshots, h.spacing)
	}
}

// thin keeps the first snapshot of each stretch of that length.
func thin(snapshots []Snapshot, spacing float64) []Snapshot {
	return slices.CompactFunc(snapshots, func(a, b Snapshot) bool { return step(a.Time, spacing) == step(b.Time, spacing) })
}

// forgetAfter drops what was recorded past the end of a run. An engine may get there before it finds the population silent.
func (h *history) forgetAfter(time float64) {
	late := func(s Snapshot) bool { return s.Time > time }
	h.snapshots, h.probes, h.probed = slices.DeleteFunc(h.snapshots, late), slices.DeleteFunc(h.probes, late), min(h.probed, time)
}

func (h *history) warnings() []string {
	if h.sampled == 0 || int64(h.sampled) >= h.table.N {
		return nil
	}
	return []string{fmt.Sprintf("the agents have too many states to count at every snapshot, so the history between the first and the last "+
		"is estimated from %d of them: set the number of snapshots to count them all", h.sampled)}
}

func (h *history) last() Snapshot { return h.snapshots[len(h.snapshots)-1] }

// upTo returns a copy that ends with final.
func (h *history) upTo(final Snapshot) []Snapshot {
	snapshots := slices.Clone(h.snapshots)
	for len(snapshots) > 0 && snapshots[len(snapshots)-1].Time > final.Time {
		snapshots = snapshots[:len(snapshots)-1]
	}
	if snapshots[len(snapshots)-1].Time == final.Time {
		snapshots = snapshots[:len(snapshots)-1]
	}
	return append(snapshots, final)
}
