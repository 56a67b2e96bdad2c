package chart

import (
	"errors"
	"math"
	"slices"
	"sort"
	"strconv"

	"github.com/census/census/countsim"
	"github.com/census/census/countsim/chart/internal/typeset"
	"github.com/census/census/countsim/internal/fingerprint"
)

// Runs draws several runs in one figure: for each value of a label, the mean as a line and the range as a band.
//
// A run that has finished keeps its last counts. The figure ends where the first
// unfinished run does. Runs that differ in more than their seeds get lines of their own.
func Runs(runs []*countsim.Result, options RunOptions) (*Figure, error) {
	if len(runs) == 0 || options.Tracked != nil {
		return nil, errors.New("a figure of several runs needs at least one, and one of their own labels")
	}
	if err := options.checkStretch(); err != nil {
		return nil, err
	}
	whole := options
	whole.From, whole.To = 0, 0
	var f *Figure
	var groups [][]history
	for _, run := range runs {
		h, err := readHistory(run, whole)
		if err != nil {
			return nil, err
		}
		if f == nil {
			f = h.figure()
		} else if h.timeLabel != f.X.Label {
			return nil, errors.New("the runs have both parallel and continuous times, which cannot share an axis")
		}
		f.Warnings = distinct(append(f.Warnings, run.Warnings...))
		if i := slices.IndexFunc(groups, func(g []history) bool { return alike(g[0].run, run) }); i >= 0 {
			groups[i] = append(groups[i], h)
		} else {
			groups = append(groups, []history{h})
		}
	}
	f.Note = "mean and range of " + strconv.Itoa(len(runs)) + " runs; one that has finished keeps its last counts"
	for i, suffix := range tellApart(groups) {
		if err := f.addRuns(groups[i], suffix, options); err != nil {
			return nil, err
		}
	}
	if len(groups) > 1 {
		f.Title = ""
	}
	return f, nil
}

func alike(a, b *countsim.Result) bool { return slices.Equal(traits(a), traits(b)) }

// traits lists what tells one experiment from another.
func traits(run *countsim.Result) []string {
	traits := []string{run.Protocol, run.Graph, run.Start, fingerprint.FormatParams(run.Params), run.Disturbances}
	for i, trait := range traits {
		traits[i] = typeset.Literal(trait)
	}
	return append(traits, "$n$ = "+size(run.N))
}

// tellApart returns, for each group, the traits in which not all agree.
func tellApart(groups [][]history) []string {
	suffixes := make([]string, len(groups))
	for i, group := range groups {
		for k, trait := range traits(group[0].run) {
			if slices.ContainsFunc(groups, func(other []history) bool { return traits(other[0].run)[k] != trait }) && trait != "" {
				suffixes[i] += ", " + trait
			}
		}
	}
	return suffixes
}

func (f *Figure) addRuns(group []history, suffix string, options RunOptions) error {
	const samples = 500
	// pooled has a time for each sample, and the values of all the runs.
	pooled, end, limit, approximate := group[0], 0.0, math.Inf(1), false
	pooled.Times, pooled.Series, pooled.CoarseFrom = nil, nil, 0
	for _, h := range group {
		last := h.Times[len(h.Times)-1]
		if end, approximate = max(end, last), approximate || !h.run.Exact; !h.run.Stop.Finished() {
			limit = min(limit, last)
		}
		if h.CoarseFrom > 0 && (pooled.CoarseFrom == 0 || h.CoarseFrom < pooled.CoarseFrom) {
			pooled.CoarseFrom = h.CoarseFrom
		}
		for _, s := range h.Series {
			if pooled.counts(s.Value) == nil {
				pooled.Series = append(pooled.Series, s)
			}
		}
	}
	if end = min(end, limit); options.To > 0 {
		end = min(end, options.To)
	}
	switch {
	case options.From > end:
		return errors.New("the runs end before that stretch of time")
	case len(pooled.Series) > mostLines:
		return errors.New("a figure of several runs shows up to " + strconv.Itoa(mostLines) + " values: choose a coarser label")
	}
	// Fewer samples than a run has snapshots could show a false period.
	count := samples
	for _, h := range group {
		count = max(count, len(h.Times))
	}
	for i := range count + 1 {
		pooled.Times = append(pooled.Times, options.From+(end-options.From)*float64(i)/float64(count))
	}
	for _, s := range pooled.Series {
		name, fine, points := typeset.Lenient(s.Value+suffix), pooled.fine(), meanAndRange(group, s.Value, pooled.Times, approximate)
		f.Series = append(f.Series, Series{Name: name, Kind: Band, Points: points[:fine]}, Series{Name: name, Points: slices.Clone(points[:fine])})
		if fine < len(points) {
			f.Series = append(f.Series, swings(name, points[max(fine-1, 0):]))
		}
	}
	f.Warnings = append(f.Warnings, pooled.coarseWarning(bandsShow)...)
	// A disturbance "at stop" comes at another time in each run, and is not marked.
	if !slices.ContainsFunc(group, func(h history) bool { return !slices.Equal(disturbedAt(h.run), disturbedAt(pooled.run)) }) {
		f.Series = append(f.Series, pooled.disturbances()...)
	}
	return f.addMeanField(pooled)
}

func disturbedAt(run *countsim.Result) (times []float64) {
	for _, d := range run.Disturbed {
		times = append(times, d.Time)
	}
	return times
}

func meanAndRange(group []history, value string, times []float64, approximate bool) []Point {
	points := make([]Point, len(times))
	for i, t := range times {
		points[i] = Point{X: t, Low: math.Inf(1), High: math.Inf(-1), Approximate: approximate}
	}
	for _, h := range group {
		counts := h.counts(value)
		for i, t := range times {
			p, y := &points[i], h.between(counts, t)/h.unit
			p.Y, p.Low, p.High = p.Y+y/float64(len(group)), min(p.Low, y), max(p.High, y)
		}
	}
	return points
}

// counts returns those of a value, or nil if no agent has it.
func (h history) counts(value string) []int64 {
	for _, s := range h.Series {
		if s.Value == value {
			return s.Counts
		}
	}
	return nil
}

// between reads counts at any time, on the line between two snapshots.
func (h history) between(counts []int64, time float64) float64 {
	next := sort.Search(len(h.Times), func(i int) bool { return h.Times[i] > time })
	switch {
	case counts == nil:
		return 0
	case next == 0 || next == len(h.Times):
		return float64(counts[max(next-1, 0)])
	}
	along := (time - h.Times[next-1]) / (h.Times[next] - h.Times[next-1])
	return float64(counts[next-1]) + along*float64(counts[next]-counts[next-1])
}
