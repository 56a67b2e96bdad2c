package chart

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"sort"
	"strings"

	"github.com/census/census/countsim"
	"github.com/census/census/countsim/chart/internal/scene"
	"github.com/census/census/countsim/chart/internal/typeset"
)

// timeScale returns what to call the times of a unit, and what to multiply them by.
func timeScale(unit countsim.TimeUnit, ppsim bool) (label string, factor float64) {
	const ppsimLabel = "parallel time (interactions / n)"
	switch {
	case unit == countsim.ContinuousTime:
		return "time", 1
	case unit == "ppsim": // from sweep.Results.InPPSimTime
		return ppsimLabel, 1
	case ppsim:
		return ppsimLabel, 0.5
	}
	return "parallel time", 1
}

// A history is the part of a trajectory that a figure shows, in the figure's unit of time.
type history struct {
	countsim.Trajectory
	run              *countsim.Result
	options          RunOptions
	label, timeLabel string
	// The run's times have been multiplied by factor. Its counts are to be divided by unit.
	factor, unit float64
}

func (o RunOptions) checkStretch() error {
	if !(o.From >= 0 && (o.To == 0 || o.To > o.From)) {
		return fmt.Errorf("time cannot run from %v to %v", o.From, o.To)
	}
	return nil
}

func readHistory(run *countsim.Result, options RunOptions) (history, error) {
	if run == nil {
		return history{}, errors.New("there is no run to draw")
	}
	timeLabel, factor := timeScale(run.TimeUnit, options.PPSimTime)
	h := history{label: cmp.Or(options.By, run.DefaultLabel, "output"), timeLabel: timeLabel, run: run, options: options, factor: factor, unit: 1}
	if options.Normalized {
		h.unit = float64(max(run.N, 1))
	}
	var whole countsim.Trajectory
	if options.Tracked != nil {
		whole, h.label = *options.Tracked, cmp.Or(options.By, "label")
	} else {
		var err error
		if whole, err = run.Trajectory(h.label); err != nil {
			return history{}, err
		}
	}
	if err := options.checkStretch(); err != nil {
		return history{}, err
	}
	first := sort.Search(len(whole.Times), func(i int) bool { return whole.Times[i]*factor >= options.From })
	end := sort.Search(len(whole.Times), func(i int) bool { return options.To > 0 && whole.Times[i]*factor > options.To })
	if first >= end {
		return history{}, fmt.Errorf("no snapshot lies in that stretch of time: the run has %d, up to time %s",
			len(whole.Times), scene.Number(run.Time*factor))
	}
	h.CoarseFrom = whole.CoarseFrom * factor
	for _, t := range whole.Times[first:end] {
		h.Times = append(h.Times, t*factor)
	}
	for _, s := range whole.Series {
		if len(s.Counts) != len(whole.Times) {
			return history{}, fmt.Errorf("the value %q has %d counts for %d times", s.Value, len(s.Counts), len(whole.Times))
		}
		if counts := s.Counts[first:end]; slices.Max(counts) > 0 {
			h.Series = append(h.Series, countsim.Series{Value: s.Value, Counts: counts})
		}
	}
	return h, nil
}

// figure returns one of counts against time, with no series yet.
func (h history) figure() *Figure {
	f := &Figure{Title: runTitle(h.run), X: Axis{Label: h.timeLabel}, Y: Axis{Label: h.agents()}, Warnings: slices.Clone(h.run.Warnings)}
	if h.label != "output" && h.label != "state" {
		f.Y.Label += " by " + typeset.Lenient(h.label)
	}
	// A run that was cut short must not pass for a whole one.
	f.Note = map[countsim.StopReason]string{
		countsim.TimeLimit: "stopped at the time limit", countsim.Interrupted: "interrupted", countsim.Exceeded: "stopped at a limit",
	}[h.run.Stop]
	return f
}

func runTitle(run *countsim.Result) string {
	name := protocolName(run.Protocol)
	if run.Graph != "" {
		name += " on " + typeset.Literal(run.Graph)
	}
	return typeset.Lenient(name + ", $n$ = " + size(run.N))
}

func (h history) agents() string {
	if h.options.Normalized {
		return "share of agents"
	}
	return "agents"
}

// at names a time with its unit.
func (h history) at(time float64) string {
	return strings.Replace(h.timeLabel, "time", "time "+scene.Number(time), 1)
}

// fine returns how many of the snapshots are close enough to be joined by lines.
func (h history) fine() int {
	return sort.Search(len(h.Times), func(i int) bool { return h.CoarseFrom > 0 && h.Times[i] > h.CoarseFrom })
}

func (h history) coarseWarning(consequence string) []string {
	if h.fine() == len(h.Times) {
		return nil
	}
	when := ""
	if h.fine() > 1 {
		when = "from time " + scene.Number(h.CoarseFrom) + " "
	}
	return []string{when + "the counts swing faster than the history records, and " + consequence + ": run with more snapshots to follow them"}
}

// disturbances returns a series of moments for each kind of disturbance in the stretch.
func (h history) disturbances() (marks []Series) {
	for _, d := range h.run.Disturbed {
		name, time := typeset.Literal(d.Text), d.Time*h.factor
		if time < h.Times[0] || time > h.Times[len(h.Times)-1] {
			continue
		}
		i := slices.IndexFunc(marks, func(s Series) bool { return s.Name == name })
		if i < 0 {
			i = len(marks)
			marks = append(marks, Series{Name: name, Style: "black " + guideDashes[(i+1)%len(guideDashes)], guide: true, moments: true})
		}
		marks[i].Points = append(marks[i].Points, Point{X: time})
	}
	return marks
}
