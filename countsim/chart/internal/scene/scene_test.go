package scene

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
)

func labels(ticks []Tick) string {
	var texts []string
	for _, t := range ticks {
		if t.Label != "" {
			texts = append(texts, t.Label)
		}
	}
	return strings.Join(texts, " ")
}

func TestTicks(t *testing.T) {
	for _, c := range []struct {
		log    bool
		values []float64
		want   string
	}{
		{true, []float64{1e3, 1e9}, "10³ 10⁴ 10⁵ 10⁶ 10⁷ 10⁸ 10⁹"},
		{true, []float64{1e-3, 10}, "10⁻³ 10⁻² 10⁻¹ 10⁰ 10¹"},
		{true, []float64{0, 1, 100}, "0 10⁰ 10¹ 10²"},
		{true, []float64{0}, "0 10⁰ 10¹"},
		{true, []float64{16000, 160000}, "20,000 50,000 100,000"},
		{true, []float64{16000, 19000}, "16,000 17,000 18,000 19,000"},
		{false, []float64{0, 1e9}, "0 0.2×10⁹ 0.4×10⁹ 0.6×10⁹ 0.8×10⁹ 1.0×10⁹"},
		{false, []float64{-0.3, 0.3}, "−0.2 0.0 0.2"},
		{false, []float64{1, 3}, "1 2 3"},
		{false, []float64{499999998, 500000002}, "499,999,998 499,999,999 500,000,000 500,000,001 500,000,002"},
	} {
		a := Axis{Log: c.log}
		a.Fit(c.values, 0.04)
		if got := labels(a.Ticks(5)); got != c.want {
			t.Errorf("log %v, values %v: ticks %q, want %q", c.log, c.values, got, c.want)
		}
	}
}

func TestEveryRangeHoldsItsValuesAndHasTicks(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 5000 {
		low := math.Pow(10, random.Float64()*30-15)
		values := []float64{low, low * (1 + math.Pow(10, random.Float64()*30-18))}
		a := Axis{Log: random.IntN(2) == 0}
		a.Fit(values, 0.04)
		for _, v := range values {
			if f := a.Fraction(v); !(f >= 0 && f <= 1) {
				t.Fatalf("%+v puts %v at %v", a, v, f)
			}
		}
		texts := strings.Fields(labels(a.Ticks(5)))
		if len(texts) < 2 || len(slices.Compact(slices.Clone(texts))) != len(texts) {
			t.Fatalf("%+v has the labels %q", a, texts)
		}
	}
}

func TestNumber(t *testing.T) {
	for v, want := range map[float64]string{
		0: "0", 1500: "1,500", 0.25: "0.25", 1e9: "10⁹", 999999999: "999,999,999", 2.5e8: "2.5×10⁸",
		-12.3456: "−12.35", 159919.4: "159,919", 1.234e-5: "1.23×10⁻⁵",
	} {
		if got := Number(v); got != want {
			t.Errorf("Number(%v) = %q, want %q", v, got, want)
		}
	}
}

func lineScene(count int, y func(i int) float64) *Scene {
	s := &Scene{X: Axis{Max: float64(count)}, Y: Axis{Min: -2, Max: 2}, Series: []Series{{}}}
	for i := range count {
		s.Series[0].Points = append(s.Series[0].Points, Point{X: float64(i), Y: y(i)})
	}
	return s
}

func TestThinKeepsSpikesGapsAndEnds(t *testing.T) {
	s := lineScene(100_000, func(i int) float64 { return math.Sin(float64(i) / 9000) })
	points := s.Series[0].Points
	points[31_337].Y, points[70_000].Y = 50, math.NaN()
	s.Thin(Detail{Columns: 200})
	thin := s.Series[0]
	if len(thin.Points) > 4*202 || len(thin.Lines()) != 2 {
		t.Errorf("%d points in %d stretches are left for 200 columns", len(thin.Points), len(thin.Lines()))
	}
	for _, i := range []int{0, 31_337, 69_999, 70_001, 99_999} {
		if !slices.Contains(thin.Points, points[i]) {
			t.Errorf("point %d is lost", i)
		}
	}
}

func TestSwingsFinerThanAColumnBecomeABand(t *testing.T) {
	s := lineScene(100_000, func(i int) float64 { return math.Sin(float64(i) / 7) })
	s.Thin(Detail{Columns: 200})
	if len(s.Series) != 2 || len(s.Series[0].Points) > 10 || len(s.Series[1].Bands()) != 1 {
		t.Fatalf("%d series, and %d points of the line", len(s.Series), len(s.Series[0].Points))
	}
	for _, p := range s.Series[1].Bands()[0] {
		if p.Low > -0.99 || p.High < 0.99 {
			t.Fatalf("the band is %+v", p)
		}
	}
}

func TestNoLinePassesThroughALowerBound(t *testing.T) {
	lines := Series{Points: []Point{{X: 1}, {X: 2}, {X: 3, Unfinished: true}, {X: 4}}}.Lines()
	if len(lines) != 2 || len(lines[0]) != 2 || lines[1][0].X != 4 {
		t.Errorf("lines = %v", lines)
	}
}

func TestAnArrowStepsAsideOnlyForAMarker(t *testing.T) {
	s := &Scene{X: Axis{Max: 1}, Y: Axis{Max: 1}, Series: []Series{
		{Kind: Curve, Points: []Point{{X: 0.5, Y: 0.5}}},
		{Kind: Dots, Points: []Point{{X: 0.5, Y: 0.51, Unfinished: true}, {X: 0.2, Y: 0.5, Unfinished: true}}},
	}}
	s.Dodge(200, 150)
	if arrows := s.Series[1].Points; math.Abs(arrows[0].Shift) < 5 || arrows[1].Shift != 0 {
		t.Errorf("arrows = %+v", arrows)
	}
}

func TestStylesDifferWithoutColour(t *testing.T) {
	for i := range 24 {
		for j := range i {
			a, b := StyleAt(i), StyleAt(j)
			if slices.Equal(a.Dashes, b.Dashes) && a.Marker == b.Marker {
				t.Errorf("styles %d and %d look the same in grey", j, i)
			}
		}
	}
	previous := math.Inf(1)
	for step := range 33 {
		c := Shade(float64(step) / 32)
		brightness := 0.299*float64(c.R) + 0.587*float64(c.G) + 0.114*float64(c.B)
		if brightness >= previous {
			t.Errorf("the ramp does not darken at step %d", step)
		}
		previous = brightness
	}
}
