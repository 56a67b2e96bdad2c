package scene

import (
	"image/color"
	"math"
)

// A Heat is a grid of values. Cell [i][j] spans X[i] to X[i+1] and Y[j] to
// Y[j+1]. A cell of zero is left blank.
type Heat struct {
	X, Y   []float64
	Values [][]float64
	Z      Axis
	// Colors, if any, are those of the values 1, 2 and so on. Z is then not shown.
	Colors      []color.NRGBA
	Approximate bool
}

// Color returns that of a cell. A blank one is transparent.
func (h *Heat) Color(v float64) color.NRGBA {
	switch {
	case !(v > 0):
		return color.NRGBA{}
	case h.Colors != nil:
		return h.Colors[min(max(int(v), 1), len(h.Colors))-1]
	}
	return Shade(h.Z.Fraction(v))
}

// Ramp is the heat map's scale, from few to many: viridis backwards, which
// darkens steadily and so survives grey print.
var Ramp = []color.NRGBA{
	{0xFD, 0xE7, 0x25, 255}, {0xAD, 0xDC, 0x30, 255}, {0x5E, 0xC9, 0x62, 255}, {0x28, 0xAE, 0x80, 255},
	{0x21, 0x91, 0x8C, 255}, {0x2C, 0x72, 0x8E, 255}, {0x3B, 0x52, 0x8B, 255}, {0x47, 0x2D, 0x7B, 255},
	{0x44, 0x01, 0x54, 255},
}

// Shade returns the ramp's colour at a fraction between 0 and 1, in 32 steps.
func Shade(fraction float64) color.NRGBA {
	at := math.Round(min(max(fraction, 0), 1)*32) / 32 * float64(len(Ramp)-1)
	i := min(int(at), len(Ramp)-2)
	mix := func(a, b uint8) uint8 { return uint8(math.Round(float64(a) + (at-float64(i))*(float64(b)-float64(a)))) }
	a, b := Ramp[i], Ramp[i+1]
	return color.NRGBA{mix(a.R, b.R), mix(a.G, b.G), mix(a.B, b.B), 255}
}
