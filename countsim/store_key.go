package countsim

import (
	"cmp"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/census/census/countsim/internal/fingerprint"
	"github.com/census/census/countsim/internal/packed"
	"github.com/census/census/countsim/internal/run"
	"github.com/census/census/countsim/internal/spec"
)

// runKey tells a stored run from any other.
type runKey struct {
	Settings map[string]string `json:"settings"`
	// Fields is a digest of the state's type, and Fingerprint one of the start, the conditions and the rule's first steps.
	Fields      string `json:"fields"`
	Fingerprint string `json:"fingerprint"`
}

const otherRule = "with another rule, start, output or condition: the protocol has been changed"

func digest(data []byte) string { return fmt.Sprintf("%.8x", sha256.Sum256(data)) }

// runKey is for a simulation at time 0.
func (s *Simulation) runKey() (key runKey, err error) {
	start := s.history.snapshots[0].frame
	if path, kind := packed.Reference(start.stateType()); kind != nil {
		return key, unsupported(fmt.Sprintf("the run cannot be stored, as state%s has type %v: "+
			"a stored state may hold numbers, booleans, strings, arrays and structs", path, kind))
	}
	set, p := s.settings, s.protocol
	key.Settings = map[string]string{}
	for name, value := range map[string]any{
		"protocol": p.definition().info.Name, "params": fingerprint.FormatParams(s.params), "init": p.Start(),
		"graph": p.Graph(), "disturbances": p.Disturbances(), "n": s.n, "seed": set.Seed,
		"engine": cmp.Or(set.Engine, Auto), "tolerance": cmp.Or(set.Tolerance, run.DefaultTolerance),
		"until": set.Until, "max_time": set.MaxTime, "max_states": s.run.Table.MaxStates, "events": set.Events,
		"history": !set.NoHistory, "interval": set.Interval, "snapshots": set.MaxSnapshots,
	} {
		key.Settings[name] = strings.ToValidUTF8(fmt.Sprint(value), "?")
	}
	text := start.(storableFrame).pack()
	if placement := s.run.Placement(); placement != nil { // a graph may be too large to build twice
		text = fmt.Append(text, placement.Identity, placement.ByAgent, s.run.Rate)
	} else if again, err := s.run.Again(); err != nil {
		return key, err
	} else {
		text = fmt.Append(text, fingerprint.Of(again, s.params, p.Info().Summary), again.Identity())
	}
	err = s.run.Table.Guard(func() { text = appendConditions(text, s.run.Population) })
	key.Fields, key.Fingerprint = digest([]byte(packed.Layout(start.stateType()))), digest(text)
	return key, err
}

// unsupported is an errors.ErrUnsupported with a text of its own.
type unsupported string

func (u unsupported) Error() string { return string(u) }
func (unsupported) Unwrap() error   { return errors.ErrUnsupported }

// appendConditions adds how far each condition is from holding, which shows a changed threshold.
func appendConditions(text []byte, p *spec.Population) []byte {
	for _, stop := range p.Stops {
		text = fmt.Appendln(text, stop.Name, stop.When.Distance())
	}
	return fmt.Appendln(text, p.Goal.Distance(), p.FailedOver.Distance())
}

func (k runKey) line() []byte {
	line, _ := json.Marshal(k) // strings always can be
	return append(line, '\n')
}

// difference says how a stored run differs from the wanted one, or returns "".
func (k runKey) difference(stored runKey) string {
	var differences []string
	for _, name := range slices.Sorted(maps.Keys(k.Settings)) {
		if was, is := stored.Settings[name], k.Settings[name]; was != is {
			differences = append(differences, fmt.Sprintf("%s = %s, not %s", name, cmp.Or(was, "none"), cmp.Or(is, "none")))
		}
	}
	switch {
	case differences != nil:
		return "with " + strings.Join(differences, "; ")
	case k.Fields != stored.Fields:
		return "whose states have other fields: the protocol has been changed"
	case k.Fingerprint != stored.Fingerprint:
		return otherRule
	}
	return ""
}

// ruleDigest probes the rule on states from all along a run, which the fingerprint of its start may never come to.
func (s *Simulation) ruleDigest(r *Result) string {
	const fromEnds, fromHistory = 16, 32
	shares := []share{{s.history.snapshots[0].frame, fromEnds}, {r.Final.frame, fromEnds}}
	for i := range min(fromHistory, len(r.History)) {
		shares = append(shares, share{r.History[i*len(r.History)/min(fromHistory, len(r.History))].frame, 1})
	}
	return s.run.Typed.(storable).probe(shares)
}

// share is so many states of a frame.
type share struct {
	frame  frame
	states int
}

func (p *typedPopulation[S]) probe(shares []share) string {
	start := map[S]int64{}
	for _, share := range shares {
		states := any(share.frame).(*typedFrame[S]).states
		taken := min(share.states, len(states))
		for i := range taken {
			start[states[(2*i+1)*len(states)/(2*taken)]] = 1
		}
	}
	model := *p.model
	model.Start = func(int64) map[S]int64 { return start }
	probed, err := model.populate(Input{N: int64(len(start))})
	if err != nil {
		return digest([]byte(err.Error()))
	}
	text := fmt.Append(nil, fingerprint.Of(probed, nil, ""), probed.Identity())
	// A fingerprint goes by the order of the states. Stored states must keep their very values and conditions too.
	states := probed.Typed.(*typedPopulation[S]).states
	marks := map[S]int64{}
	for _, state := range states.Stock(nil, true).States {
		marks[state] = int64(states.Table.Traits[states.ID(state)].Mark)
	}
	for _, state := range sortedStates(marks) {
		text = packed.Append(text, &state, new(marks[state]))
	}
	return digest(text)
}
