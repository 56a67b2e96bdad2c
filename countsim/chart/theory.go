package chart

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/census/census/countsim/chart/internal/scene"
	"github.com/census/census/countsim/chart/internal/typeset"
)

// AddCurve draws a function across the data of each panel, or across the given range, as a line without markers.
func (f *Figure) AddCurve(name string, function func(x float64) float64) {
	for _, panel := range f.leaves() {
		panel.addFunction(Series{Name: name, function: function})
	}
}

// AddFit is AddCurve for the multiple of the function that best fits the series named to, or
// the only one if that is "". The legend gives the factor. The fit is by least squares: of the
// logarithms if all values are positive, so that every size counts alike. Lower bounds are left out.
func (f *Figure) AddFit(name string, function func(x float64) float64, to string) error {
	var targets []*Series
	if to != "" {
		var err error
		if targets, err = f.Named(to); err != nil {
			return err
		}
	}
	for _, panel := range f.leaves() {
		points, err := panel.pointsToFit(targets)
		if err != nil {
			return err
		}
		if points == nil && len(f.Panels) > 0 {
			continue
		}
		factor := bestFactor(points, function)
		if !finite(factor) {
			return fmt.Errorf("cannot fit %s: it is 0 or undefined at every point that has a value", name)
		}
		panel.addFunction(Series{Name: scaledName(name, factor), fitted: name, function: func(x float64) float64 { return factor * function(x) }})
	}
	return nil
}

var guideDashes = []string{"dashed", "dotted", "dash-dot", "solid"}

func (f *Figure) addFunction(s Series) {
	earlier := 0
	for _, other := range f.Series {
		if other.function != nil {
			earlier++
		}
	}
	s.guide, s.weight, s.Style = true, 0.7, "black "+guideDashes[earlier%len(guideDashes)]
	f.Series = append(f.Series, s)
}

// pointsToFit returns those of the last of the targets in this panel: a sweep's means come after its dots.
func (f *Figure) pointsToFit(targets []*Series) (points []Point, err error) {
	var chosen *Series
	for i := range f.Series {
		s := &f.Series[i]
		if s.guide || s.Kind == Band || targets != nil && !slices.Contains(targets, s) {
			continue
		}
		if targets == nil && chosen != nil && chosen.Name != s.Name {
			return nil, errors.New("the figure has several series: name the one to fit")
		}
		chosen, points = s, s.Points
	}
	return points, nil
}

func bestFactor(points []Point, function func(float64) float64) float64 {
	var count, logRatios, products, squares float64
	for _, p := range points {
		if y := function(p.X); finite(p.Y) && finite(y) && !p.Unfinished {
			count, logRatios = count+1, logRatios+math.Log(p.Y)-math.Log(y)
			products, squares = products+p.Y*y, squares+y*y
		}
	}
	if finite(logRatios) {
		return math.Exp(logRatios / count)
	}
	return products / squares
}

func scaledName(name string, factor float64) string {
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(factor, 'g', 3, 64), 64)
	plain := typeset.Plain(name)
	if strings.ContainsAny(plain, "+−-") || strings.IndexAny(plain, "0123456789") == 0 {
		name = "(" + name + ")"
	}
	return scene.Number(rounded) + " " + name
}

// sampled returns a copy of the figure in which the functions have points.
func (f *Figure) sampled() *Figure {
	const samples = 300
	low, high := math.Inf(1), math.Inf(-1)
	for _, s := range f.Series {
		for _, p := range s.Points {
			if finite(p.X) && (p.X > 0 || !f.X.Log) {
				low, high = min(low, p.X), max(high, p.X)
			}
		}
	}
	if f.heat != nil {
		low, high = f.heat.x[0], f.heat.x[len(f.heat.x)-1]
	}
	from, to := f.X.fixed()
	if from {
		low = f.X.Min
	}
	if to {
		high = f.X.Max
	}
	copied := *f
	copied.Series = slices.Clone(f.Series)
	for i, s := range f.Series {
		if s.function == nil || low > high {
			continue
		}
		points := make([]Point, samples+1)
		for j := range points {
			part := float64(j) / samples
			x := low + part*(high-low)
			if f.X.Log {
				x = low * math.Pow(high/low, part)
			}
			x = min(x, high)
			if points[j] = (Point{X: x, Y: s.function(x)}); f.Y.Log && points[j].Y <= 0 {
				points[j].Y = math.NaN()
			}
		}
		copied.Series[i].Points = points
	}
	return &copied
}
