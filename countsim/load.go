package countsim

import (
	"encoding/json"
	"fmt"
	"maps"
	"reflect"
	"slices"
	"strings"

	"github.com/census/census/countsim/internal/runfile"
)

// Load reads a run that [Settings.File] stored, finished or not, without the protocol's code. Its snapshots
// have their labels, but not the protocol's own states: for [Counts] and [Track], run the protocol with that file.
func Load(path string) (*Result, error) {
	body, err := readBody(path)
	if err != nil {
		return nil, err
	}
	var run labelledRun
	if err := json.Unmarshal(body.labels, &run); err != nil {
		return nil, runfile.Damaged(path, err)
	}
	snapshots := func(labelled ...labelledSnapshot) (snapshots []Snapshot) {
		for _, s := range labelled {
			snapshots = append(snapshots, Snapshot{s.Time, &labelledFrame{run.Labels, s.By}})
		}
		return snapshots
	}
	r := body.result
	r.History, r.probes, r.Final = snapshots(run.History...), snapshots(run.Probes...), snapshots(run.Final)[0]
	r.DefaultLabel, r.Resumed = run.DefaultLabel, r.Time
	return r, nil
}

// labelledRun is the snapshots of a stored run, for those who do not have the protocol.
type labelledRun struct {
	DefaultLabel string             `json:"default_label"`
	Labels       []string           `json:"labels"`
	History      []labelledSnapshot `json:"history"`
	Probes       []labelledSnapshot `json:"probes"`
	Final        labelledSnapshot   `json:"final"`
}

type labelledSnapshot struct {
	Time float64                     `json:"time"`
	By   map[string]map[string]int64 `json:"by"`
}

// labelledFrame is the frame of a loaded snapshot.
type labelledFrame struct {
	names  []string
	counts map[string]map[string]int64
}

func (f *labelledFrame) size() int               { return len(f.counts) }
func (f *labelledFrame) stateType() reflect.Type { return nil }
func (f *labelledFrame) labels() []string        { return slices.Clone(f.names) }

func (f *labelledFrame) by(label string) (map[string]int64, error) {
	at := slices.Index(f.names, label)
	if at < 0 {
		at = slices.IndexFunc(f.names, func(name string) bool { return strings.EqualFold(name, label) })
	}
	if at < 0 {
		return nil, fmt.Errorf("no label %q: choose from %s", label, strings.Join(f.names, ", "))
	}
	counts, stored := f.counts[f.names[at]]
	if !stored {
		return nil, fmt.Errorf("the label %q had too many values to be stored, or failed: choose another, or run the protocol with that file", label)
	}
	return maps.Clone(counts), nil
}
