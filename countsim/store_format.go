package countsim

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"slices"

	"github.com/census/census/countsim/internal/packed"
	"github.com/census/census/countsim/internal/runfile"
)

// The body of a stored run is three lines of JSON, which anyone can read: its runKey, its Result and its
// labelledRun. Then come the packed states, which need the protocol. See docs/stored-runs.md.

// body is that of a file, with its last two parts still to be read.
type body struct {
	key            runKey
	result         *Result
	labels, states []byte
}

func readBody(path string) (b body, err error) {
	content, err := runfile.Read(path)
	if err != nil {
		return b, err
	}
	parts := bytes.SplitN(content, []byte("\n"), 4)
	if len(parts) < 4 {
		return b, runfile.Damaged(path, errors.New("a line is missing"))
	}
	b.result, b.labels, b.states = &Result{Passed: map[string]float64{}}, parts[2], parts[3]
	if err := errors.Join(json.Unmarshal(parts[0], &b.key), json.Unmarshal(parts[1], b.result)); err != nil {
		return b, runfile.Damaged(path, err)
	}
	if b.result.Interactions == nil {
		return b, runfile.Damaged(path, errors.New("it has no result"))
	}
	return b, nil
}

// storable is what a file needs of a typedPopulation.
type storable interface {
	unpackFrame(data []byte) (frame, error)
	probe([]share) string
}

// storableFrame is what a file needs of a typedFrame.
type storableFrame interface {
	pack() []byte
	byEveryLabel() map[string]map[string]int64
}

func (f *typedFrame[S]) pack() []byte {
	return packed.Append(nil, &f.states, &f.counts, &f.n, &f.nodes)
}

func (p *typedPopulation[S]) unpackFrame(data []byte) (frame, error) {
	f := &typedFrame[S]{model: p.model}
	if _, err := packed.Read(data, &f.states, &f.counts, &f.n, &f.nodes); err != nil {
		return nil, err
	}
	if f.counts != nil && len(f.counts) != len(f.states) || f.nodes != nil && (len(f.nodes) != p.sketchedNodes() || int(slices.Max(f.nodes)) >= len(f.states)) {
		return nil, errors.New("a snapshot's counts do not fit its states")
	}
	return f, nil
}

// sketchedNodes returns how many nodes a frame may have, or −1.
func (p *typedPopulation[S]) sketchedNodes() int {
	if p.placement == nil || p.placement.Graph.Sketch() == nil {
		return -1
	}
	return len(p.placement.Graph.Sketch().Nodes)
}

// labelRoom is the most bytes that a file spends on one label in one snapshot.
const labelRoom = 1 << 16

// byEveryLabel leaves out the labels that fail, or have too many values.
func (f *typedFrame[S]) byEveryLabel() map[string]map[string]int64 {
	all := map[string]map[string]int64{}
	for _, label := range f.labels() {
		if counts, _ := f.group(f.labeller(label), labelRoom); counts != nil {
			all[label] = counts
		}
	}
	return all
}

// storedFrame is a frame in both its stored forms. They are made once, however often it is written.
type storedFrame struct {
	states, labels []byte
	index          int
}

// packedRun is the last part of a file. Its Frames follow it, each as a slice of bytes.
type packedRun struct {
	Frames                 int
	History, Probes, Final []packedSnapshot
	Rule, Ending           string
	Checkpoint             struct {
		Snapshots, Probes []packedSnapshot
		Data              []byte
		Layout            string
	}
}

type packedSnapshot struct {
	Time  float64
	Frame int
}

// pack returns the body of the file for a result and the last checkpoint.
func (st *store) pack(r *Result, rule string, ending error) (pieces [][]byte, err error) {
	result, err := json.Marshal(r)
	if err != nil {
		return nil, err
	}
	earlier, frames := st.frames, [][]byte(nil)
	st.frames = map[frame]*storedFrame{}
	number := func(snapshots ...Snapshot) (numbered []packedSnapshot) {
		for _, s := range snapshots {
			f := st.frames[s.frame]
			if f == nil {
				if f = earlier[s.frame]; f == nil {
					f = &storedFrame{states: s.frame.(storableFrame).pack()}
					f.states = packed.Append(nil, &f.states)
				}
				st.frames[s.frame], f.index, frames = f, len(frames), append(frames, f.states)
			}
			numbered = append(numbered, packedSnapshot{s.Time, f.index})
		}
		return numbered
	}
	run := packedRun{History: number(r.History...), Probes: number(r.probes...), Final: number(r.Final), Rule: rule}
	c := &run.Checkpoint
	c.Snapshots, c.Probes, c.Data, c.Layout = number(st.last.snapshots...), number(st.last.probes...), st.last.data, st.last.layout
	if run.Frames = len(frames); ending != nil {
		run.Ending = ending.Error()
	}
	return append([][]byte{st.key, result, []byte("\n"), st.labelLine(r), packed.Append(nil, &run)}, frames...), nil
}

// labelLine writes a labelledRun. It does so by hand, as package json would scan every frame's text again.
func (st *store) labelLine(r *Result) []byte {
	text := func(value any) []byte {
		text, _ := json.Marshal(value) // strings, whole numbers and finite times always can be
		return text
	}
	line := fmt.Appendf(nil, `{"default_label":%s,"labels":%s`, text(r.DefaultLabel), text(r.Final.Labels()))
	add := func(s Snapshot) {
		f := st.frames[s.frame]
		if f.labels == nil {
			f.labels = text(s.frame.(storableFrame).byEveryLabel())
		}
		line = fmt.Appendf(line, `{"time":%s,"by":%s}`, text(s.Time), f.labels)
	}
	for i, snapshots := range [][]Snapshot{r.History, r.probes} {
		line = append(line, []string{`,"history":[`, `],"probes":[`}[i]...)
		for j, s := range snapshots {
			if j > 0 {
				line = append(line, ',')
			}
			add(s)
		}
	}
	line = append(line, `],"final":`...)
	add(r.Final)
	return append(line, "}\n"...)
}

// unpack reads the last part of a file into the result and the store, and returns its digest of the rule.
func (st *store) unpack(data []byte, population storable, r *Result) (rule string, err error) {
	var run packedRun
	if data, err = packed.Read(data, &run); err != nil {
		return "", err
	}
	var frames []frame
	for range run.Frames {
		var states []byte
		if data, err = packed.Read(data, &states); err != nil {
			return "", err
		}
		f, err := population.unpackFrame(states)
		if err != nil {
			return "", err
		}
		frames = append(frames, f)
	}
	missing := len(run.Final) != 1
	find := func(numbered []packedSnapshot) (snapshots []Snapshot) {
		for _, s := range numbered {
			if missing = missing || s.Frame < 0 || s.Frame >= len(frames); !missing {
				snapshots = append(snapshots, Snapshot{s.Time, frames[s.Frame]})
			}
		}
		return snapshots
	}
	c, final := &run.Checkpoint, find(run.Final)
	r.History, r.probes, st.last = find(run.History), find(run.Probes), checkpoint{find(c.Snapshots), find(c.Probes), c.Data, c.Layout}
	if missing {
		return "", errors.New("a snapshot is missing")
	}
	if r.Final = final[0]; run.Ending != "" {
		st.ending = errors.New(run.Ending)
	}
	return run.Rule, nil
}
