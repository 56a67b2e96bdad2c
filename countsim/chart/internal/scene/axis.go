package scene

import "math"

// An Axis maps data to places: the values themselves, or their logarithms.
type Axis struct {
	Label string
	Log   bool
	// Min and Max are places.
	Min, Max float64
	// On a log axis with HasZero, zeros stand at the place Zero, below a break.
	HasZero bool
	Zero    float64
	// Names, if any, label the values 0, 1, 2 and so on.
	Names []string
	// Whole says that every value is an integer, as every tick then is.
	Whole bool
	// Marks, if any, are the values that get a tick.
	Marks []float64
	// Shared says that a neighbouring panel has the same axis, and shows its label and numbers.
	Shared bool
}

// Place returns where v stands.
func (a Axis) Place(v float64) float64 {
	switch {
	case !a.Log:
		return v
	case v > 0:
		return math.Log10(v)
	case a.HasZero:
		return a.Zero
	}
	return a.Min
}

// Fraction returns how far along the axis v stands, from 0 to 1 if in range.
func (a Axis) Fraction(v float64) float64 { return (a.Place(v) - a.Min) / (a.Max - a.Min) }

// Fit sets the range to hold the finite values, with a margin that is a
// fraction of it. Values on a log axis must not be negative.
func (a *Axis) Fit(values []float64, margin float64) {
	low, high := math.Inf(1), math.Inf(-1)
	a.Whole = len(values) > 0
	for _, v := range values {
		a.Whole = a.Whole && v == math.Trunc(v)
		if a.Log && v == 0 {
			a.HasZero = true
			continue
		}
		low, high = min(low, a.Place(v)), max(high, a.Place(v))
	}
	if low > high {
		low, high = 0, 1
	}
	if a.HasZero {
		a.Zero = math.Floor(low) - 1
		low, high = a.Zero, max(high, a.Zero+1)
	}
	// Ticks could not tell the ends of a narrower range apart.
	if high-low <= 1e-11*math.Abs(high) || a.Log && high-low <= 1e-11 {
		half := 0.5
		if !a.Log && high != 0 {
			half = math.Abs(high) / 10
		}
		low, high = low-half, high+half
	}
	a.Min, a.Max = low-margin*(high-low), high+margin*(high-low)
}
