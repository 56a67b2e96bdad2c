package typeset

import (
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"
)

// A Box is a label that has been set. Its origin is the left end of the
// baseline, and y points up. Lengths are in the unit of the type size.
type Box struct {
	// Ascent and Descent are how far the ink reaches above and below the baseline.
	Width, Ascent, Descent float64
	Runs                   []Run
	// Shapes are polygons to fill: the bars of fractions, and root signs.
	Shapes [][]Point
	// Missing holds the characters that no font has.
	Missing []rune

	// overhang is how far the last glyph leans past the width.
	overhang float64
}

// A Run is characters that follow one another on one baseline.
type Run struct {
	Text string
	At   Point
	Size float64
}

// A Point is a place in a box.
type Point struct{ X, Y float64 }

// A Setter sets labels. Its zero value writes a character that no font has by its code point.
type Setter struct {
	// ViewerHasFonts leaves such a character in place, for the viewer to find.
	ViewerHasFonts bool
}

// Set sets a label on one line. A formula with a mistake is set as text: see [Check].
func (s Setter) Set(label string, size float64) Box {
	var b Box
	for _, piece := range Pieces(label) {
		if piece.Math {
			atoms, _, err := parse(piece.Text)
			if err == nil {
				b.append(s.list(atoms, style{base: size}), 0)
				continue
			}
			piece.Text = "$" + piece.Text + "$"
		}
		levels(norm.NFC.String(piece.Text), func(stretch string, level int) {
			b.append(s.characters(stretch, size*[]float64{0.72, 1, 0.72}[level+1]), size*[]float64{-0.16, 0, 0.38}[level+1])
		})
	}
	return b
}

func (s Setter) characters(text string, size float64) Box {
	var b Box
	var drawn strings.Builder
	add := func(r rune) {
		g := glyphOf(r)
		drawn.WriteRune(r)
		b.Width += g.advance * size
		b.Ascent, b.Descent = max(b.Ascent, g.high.Y*size), max(b.Descent, -g.low.Y*size)
		b.overhang = max(g.high.X-g.advance, 0) * size
	}
	for _, r := range text {
		if glyphOf(r).found && unicode.IsGraphic(r) {
			add(r)
			continue
		}
		b.Missing = append(b.Missing, r)
		if s.ViewerHasFonts && unicode.IsGraphic(r) && r != utf8.RuneError {
			add(r)
			continue
		}
		for _, r := range codePoint(r) {
			add(r)
		}
	}
	if text != "" {
		b.Runs = []Run{{Text: drawn.String(), Size: size}}
	}
	return b
}

// put adds other with its origin at a point, and leaves the width as it is.
func (b *Box) put(other Box, at Point) {
	for _, run := range other.Runs {
		run.At = Point{run.At.X + at.X, run.At.Y + at.Y}
		b.Runs = append(b.Runs, run)
	}
	for _, shape := range other.Shapes {
		moved := make([]Point, len(shape))
		for i, corner := range shape {
			moved[i] = Point{corner.X + at.X, corner.Y + at.Y}
		}
		b.Shapes = append(b.Shapes, moved)
	}
	b.Ascent, b.Descent = max(b.Ascent, other.Ascent+at.Y), max(b.Descent, other.Descent-at.Y)
	b.Missing = append(b.Missing, other.Missing...)
}

// append adds other at the right end, raised by so much.
func (b *Box) append(other Box, raise float64) {
	b.put(other, Point{b.Width, raise})
	b.Width, b.overhang = b.Width+other.Width, other.overhang
}

// bar adds a horizontal rule whose lower edge is at y.
func (b *Box) bar(from, to, y, thickness float64) {
	b.Shapes = append(b.Shapes, []Point{{from, y}, {to, y}, {to, y + thickness}, {from, y + thickness}})
	b.Ascent = max(b.Ascent, y+thickness)
}

// Trace draws the outlines of the box's glyphs and shapes, which are filled by the nonzero rule.
func (b Box) Trace(pen Pen) {
	for _, run := range b.Runs {
		run.Trace(pen)
	}
	for _, shape := range b.Shapes {
		pen.Move(shape[0])
		for _, corner := range shape[1:] {
			pen.Line(corner)
		}
	}
}

// A Pen takes outlines. Each Move starts one, and closes the one before.
type Pen interface {
	Move(to Point)
	Line(to Point)
	// Curve is a quadratic Bézier curve.
	Curve(control, to Point)
}

// Trace draws the outlines of the run's glyphs.
func (r Run) Trace(pen Pen) {
	x := r.At.X
	for _, char := range r.Text {
		g := glyphOf(char)
		place := func(n node) Point { return Point{x + n.X*r.Size, r.At.Y + n.Y*r.Size} }
		for _, contour := range g.contours {
			pen.Move(place(contour[0]))
			for i := 1; i < len(contour); i++ {
				if contour[i].control {
					pen.Curve(place(contour[i]), place(contour[i+1]))
					i++
				} else {
					pen.Line(place(contour[i]))
				}
			}
		}
		x += g.advance * r.Size
	}
}
