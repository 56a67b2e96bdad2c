package chart

import (
	"cmp"
	"fmt"
	"hash/crc32"
	"slices"
	"strings"

	"github.com/census/census/countsim/chart/internal/scene"
	"github.com/census/census/countsim/chart/internal/typeset"
)

// A billing is how a protocol appears in every figure: by the name that papers give it, and in one style.
type billing struct {
	name  string
	style int
}

// billings are here and not in the catalogue, because figures are drawn from files
// without the protocols' code. Protocols for one task differ in style.
var billings = map[string]billing{
	"bcer-majority": {"BCER", 0}, "split-join": {"AAEGR", 1}, "mnrs": {"MNRS", 2}, "doty-majority": {"Doty et al.", 3},
	"dv": {"DV", 4}, "avc": {"AVC", 5}, "aae-majority": {"AAE", 6}, "approximate-majority": {"approximate majority", 7},
	"voter": {"voter", 8}, "three-majority": {"3-majority", 9}, "plurality": {"plurality", 0}, "undecided": {"undecided-state", 1},

	"bcer-leader": {"BCER", 0}, "bcer-leader until leader": {"BCER", 0}, "bcer-leader until candidate": {"BCER w.h.p.", 4},
	"lottery-leader": {"AAEGR", 1}, "ag-leader": {"AG", 2}, "bcer-leader-combined": {"BCER combined", 9},
	"pairwise-leader": {"pairwise", 5}, "parity-leader": {"parity", 6}, "token-leader": {"token", 7},

	"broadcast": {"broadcast", 3}, "ranking": {"ranking", 8},
}

// billing also keeps the style of a protocol of the user's own, which follows from its name.
func (s Series) billing() billing {
	if b, ok := billings[s.Name]; ok && strings.HasPrefix(s.Name, s.protocol) {
		return b
	}
	b, ok := billings[s.protocol]
	if !ok {
		return billing{s.Name, int(crc32.ChecksumIEEE([]byte(s.protocol)) % scene.Colors)}
	}
	if rest, ok := strings.CutPrefix(s.Name, s.protocol); ok && (rest == "" || rest[0] == ' ' || rest[0] == ',') {
		return billing{b.name + rest, b.style}
	}
	return billing{s.Name, b.style}
}

func protocolName(protocol string) string {
	return typeset.Lenient(cmp.Or(billings[protocol].name, protocol))
}

// properNames maps the names of series to those in the legend. Two that would read the same keep their own.
func properNames(panels []*Figure) map[string]string {
	names, uses := map[string]string{}, map[string]int{}
	for _, panel := range panels {
		for _, s := range panel.Series {
			if _, seen := names[s.Name]; seen {
				continue
			}
			if names[s.Name] = s.Name; s.protocol != "" {
				names[s.Name] = typeset.Lenient(strings.Replace(s.billing().name, ", n = ", ", $n$ = ", 1))
			}
			uses[names[s.Name]]++
		}
	}
	for name, proper := range names {
		if uses[proper] > 1 {
			names[name] = name
		}
	}
	return names
}

// stylesOf gives each name a style: a protocol its usual one, unless an earlier series has that, and others the first that is free.
func stylesOf(panels []*Figure) (map[string]scene.Style, error) {
	var firsts []Series
	styles := map[string]scene.Style{}
	for _, panel := range panels {
		for _, s := range panel.Series {
			if _, seen := styles[s.Name]; !seen && !s.guide {
				firsts, styles[s.Name] = append(firsts, s), scene.Style{}
			}
		}
	}
	places, taken := map[string]int{}, map[int]bool{}
	for _, s := range firsts {
		if usual := s.billing().style; s.protocol != "" && !taken[usual] {
			places[s.Name], taken[usual] = usual, true
		}
	}
	free := 0
	for i, s := range firsts {
		if _, placed := places[s.Name]; !placed {
			for taken[free] {
				free++
			}
			places[s.Name], taken[free] = free, true
		}
		style := scene.StyleAt(places[s.Name])
		if len(firsts) > scene.Colors && s.protocol == "" {
			// So many lines are values in an order, such as a clock's phases. Dashes and markers would only blur them.
			if style.Color = scene.Hue(i, len(firsts)); s.Kind == Line {
				style.Dashes, style.Marker = nil, nil
			}
		}
		styles[s.Name] = style
	}
	return styles, applyOwnStyles(panels, styles)
}

// applyOwnStyles lets the first series of each name set the style of all.
func applyOwnStyles(panels []*Figure, styles map[string]scene.Style) error {
	seen := map[string]bool{}
	for _, panel := range panels {
		for _, s := range panel.Series {
			own, err := styles[s.Name].With(s.Style)
			if err != nil {
				return err
			}
			if !seen[s.Name] && !s.guide {
				styles[s.Name], seen[s.Name] = own, true
			}
		}
	}
	return nil
}

// Named returns the series that have a name, in all panels, to change. The name may be
// a series' own, such as "bcer-majority", or the one in the legend, with or without its dollar signs.
func (f *Figure) Named(name string) ([]*Series, error) {
	panels := f.leaves()
	names := properNames(panels)
	var exact, alike []*Series
	var choices []string
	for _, panel := range panels {
		for i, s := range panel.Series {
			shown := typeset.Plain(names[s.Name])
			if choices = append(choices, shown); s.Name == name {
				exact = append(exact, &panel.Series[i])
			} else if plain := typeset.Plain(name); plain == shown || plain == typeset.Plain(s.Name) || s.fitted != "" && s.fitted == name {
				alike = append(alike, &panel.Series[i])
			}
		}
	}
	if exact == nil && alike == nil {
		return nil, fmt.Errorf("no series %q: choose from %q", name, distinct(choices))
	}
	if exact == nil {
		return alike, nil
	}
	return exact, nil
}

// leaves returns the figures that hold the series.
func (f *Figure) leaves() []*Figure {
	if len(f.Panels) == 0 {
		return []*Figure{f}
	}
	return slices.DeleteFunc(slices.Clone(f.Panels), func(panel *Figure) bool { return panel == nil })
}
