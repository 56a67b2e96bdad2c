package countsim

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"maps"
	"math"
	"reflect"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/census/census/countsim/internal/what/table"
	"golang.org/x/text/unicode/norm"
)

// A comma ends an entry unless it groups the digits of a count.
var startEntry = regexp.MustCompile(`^\s*([^=,]*[^=,\s])\s*=\s*(\d{1,3}(?:,\d{3})+|[^=,]*[^=,\s])\s*(?:,|$)`)

// parseStart reads the text of Protocol.From for n agents. With n = 0 the counts give n.
func parseStart(text string, n int64, doubts *warnings) (map[string]int64, int64, error) {
	counts := map[string]int64{}
	var total int64
	var share float64
	var rest string
	for unread := norm.NFC.String(text); strings.TrimSpace(unread) != ""; {
		entry := startEntry.FindStringSubmatch(unread)
		if entry == nil {
			return nil, 0, fmt.Errorf("cannot read the start at %q: write it as A=510,B=490 or A=51%%,B=rest", unread)
		}
		unread = unread[len(entry[0]):]
		name, value := entry[1], entry[2]
		if _, twice := counts[name]; twice {
			return nil, 0, fmt.Errorf("the start names %s twice", name)
		}
		percent, isShare := strings.CutSuffix(value, "%")
		var count int64
		switch {
		case (isShare || value == "rest") && n == 0:
			return nil, 0, fmt.Errorf("the start %s=%s depends on n, so give n too", name, value)
		case value == "rest" && rest != "":
			return nil, 0, fmt.Errorf("the start gives the rest to both %s and %s", rest, name)
		case value == "rest":
			rest = name
		case isShare:
			more, err := strconv.ParseFloat(strings.TrimSpace(percent), 64)
			if err != nil || !(more >= 0 && more <= 100) {
				return nil, 0, fmt.Errorf("the start of %s: %q is not a share from 0%% to 100%%", name, value)
			}
			// Rounding the running sum makes shares of 100% come to n.
			count = int64(math.Round((share+more)*float64(n)/100) - math.Round(share*float64(n)/100))
			share += more
			if count == 0 && more > 0 {
				doubts.add("The start's %s=%s rounds to nobody at n = %d. For one agent at every size, write %s=1.", name, value, n, name)
			}
		default:
			var err error
			if count, err = ParseSize(value); err != nil {
				return nil, 0, fmt.Errorf("the start of %s: %w", name, err)
			}
		}
		counts[name] = count
		total += count
	}
	if rest != "" && total == n && share > 0 && share < 100-1e-9 {
		doubts.add("The start's %s=rest comes to nobody at n = %d.", rest, n)
	}
	if rest != "" && total <= n {
		counts[rest], total = n-total, n
	}
	if n != 0 && total != n {
		return nil, 0, fmt.Errorf("the start %s has %d agents, but n is %d: leave n out, or use shares such as A=51%%,B=rest", text, total, n)
	}
	return counts, total, nil
}

func (m Model[S]) startCounts(in Input) (map[S]int64, error) {
	if in.Start != nil || in.drawn {
		return m.namedCounts(in)
	}
	if m.Start == nil {
		return nil, errors.New("it has no start of its own: give one such as A=510,B=490, with --init or From")
	}
	start := m.Start(in.N)
	total := int64(0)
	for state, count := range start {
		if count < 0 || count > in.N {
			return nil, fmt.Errorf("its Start gives state %s %d of the %d agents", table.Name(state), count, in.N)
		}
		total += count
	}
	if total != in.N {
		return nil, fmt.Errorf("its Start gives %d agents, but n is %d", total, in.N)
	}
	return start, nil
}

func (m Model[S]) namedCounts(in Input) (start map[S]int64, err error) {
	named := m.startNames(in.N)
	if in.drawn {
		if named, err = m.allStates(in.N); err != nil {
			return nil, err
		}
		if in.Start == nil {
			return nil, drawable(slices.Sorted(maps.Keys(named)))
		}
	}
	start = map[S]int64{}
	for _, name := range slices.Sorted(maps.Keys(in.Start)) {
		state, ok := named[name]
		if !ok && len(named) == 0 {
			return nil, fmt.Errorf("the start names %q, but the model has no Named states", name)
		}
		if !ok {
			return nil, fmt.Errorf("the start names an unknown state %q: choose from %s", name, someNames(named))
		}
		start[state] += in.Start[name]
	}
	return start, nil
}

// sortedStates puts the keys of a map in a fixed order, without which a seed would not repeat a run.
func sortedStates[S comparable](counts map[S]int64) []S {
	// The keys share one buffer, and their first bytes settle most comparisons.
	type keyed struct {
		head       uint64
		start, end int
		state      S
	}
	entries := make([]keyed, 0, len(counts))
	var keys []byte
	var state S
	value := reflect.ValueOf(&state).Elem()
	for state = range counts {
		start := len(keys)
		keys = appendSortKey(keys, value, 0)
		var head [8]byte
		copy(head[:], keys[start:])
		entries = append(entries, keyed{binary.BigEndian.Uint64(head[:]), start, len(keys), state})
	}
	slices.SortFunc(entries, func(a, b keyed) int {
		if a.head != b.head {
			return cmp.Compare(a.head, b.head)
		}
		return bytes.Compare(keys[a.start:a.end], keys[b.start:b.end])
	})
	states := make([]S, len(entries))
	for i, entry := range entries {
		states[i] = entry.state
	}
	return states
}

func appendSortKey(key []byte, v reflect.Value, pointers int) []byte {
	switch kind := v.Kind(); {
	case v.CanInt():
		return binary.BigEndian.AppendUint64(key, uint64(v.Int()))
	case v.CanUint():
		return binary.BigEndian.AppendUint64(key, v.Uint())
	case kind == reflect.Struct:
		for i := range v.NumField() {
			key = appendSortKey(key, v.Field(i), pointers)
		}
		return key
	case kind == reflect.Array:
		for i := range v.Len() {
			key = appendSortKey(key, v.Index(i), pointers)
		}
		return key
	case kind == reflect.Interface || kind == reflect.Pointer:
		// Addresses differ from run to run, so go by what they point to.
		if v.IsNil() || pointers > 4 {
			return append(key, 0)
		}
		return appendSortKey(append(key, v.Elem().Type().String()...), v.Elem(), pointers+1)
	}
	return append(fmt.Append(key, v), 0)
}
