package scene

import (
	"fmt"
	"slices"
)

// LegendPlaces are where a legend may be. The first eight are inside the axes, best first.
var LegendPlaces = []string{"top left", "top right", "bottom right", "bottom left", "right", "left", "top", "bottom", "above", "below", "none"}

// mostNames is as many series as a legend names.
const mostNames = 36

// An Entry of the legend shows samples of the series of one name, each with one point.
type Entry struct {
	Name    string
	Samples []Series
	// Key says that it explains a mark, and names no series.
	Key bool
}

// Entries returns the legend of all panels. The keys stay when the legend is
// "none", so that an approximate result still says so.
func (s *Sheet) Entries() []Entry {
	var entries []Entry
	index := map[string]int{}
	for _, panel := range s.Panels {
		for _, series := range panel.Series {
			if series.Name == "" || s.Legend == "none" {
				continue
			}
			if _, seen := index[series.Name]; !seen {
				index[series.Name], entries = len(entries), append(entries, Entry{Name: series.Name})
			}
			entry := &entries[index[series.Name]]
			if !slices.ContainsFunc(entry.Samples, func(s Series) bool { return s.Kind == series.Kind }) {
				someExact := slices.ContainsFunc(series.Points, func(p Point) bool { return !p.Approximate && !p.Gap() })
				series.Points = []Point{{Approximate: len(series.Points) > 0 && !someExact}}
				entry.Samples = append(entry.Samples, series)
			}
		}
	}
	if more := len(entries) - mostNames; more > 0 {
		entries = append(entries[:mostNames], Entry{Name: fmt.Sprintf("and %d more", more), Key: true})
	}
	return append(entries, s.keys()...)
}

func (s *Sheet) keys() []Entry {
	var approximate, hollow, unfinished, swings bool
	for _, panel := range s.Panels {
		approximate = approximate || panel.Heat != nil && panel.Heat.Approximate
		for _, series := range panel.Series {
			approximate = approximate || slices.ContainsFunc(series.Points, func(p Point) bool { return p.Approximate })
			for _, p := range series.Markers() {
				hollow, unfinished = hollow || p.Approximate && series.Style.Marker != nil, unfinished || p.Unfinished
			}
			swings = swings || series.Kind == Band && series.Weight > 0 && slices.ContainsFunc(series.Points, panel.Y.spansVisibly)
		}
	}
	var keys []Entry
	add := func(name string, kind Kind, point Point) {
		sample := Series{Kind: kind, Style: Style{Color: Grey, Marker: StyleAt(0).Marker}, Points: []Point{point}}
		keys = append(keys, Entry{name, []Series{sample}, true})
	}
	if swings {
		add("range of fast swings", Band, Point{})
	}
	if hollow {
		add("approximate", Dots, Point{Approximate: true})
	} else if approximate {
		keys = append(keys, Entry{Name: "(approximate)", Key: true})
	}
	if unfinished {
		add("hit the time limit", Dots, Point{Unfinished: true})
	}
	return keys
}
