package paper

import (
	"image/color"
	"strings"

	"gonum.org/v1/plot/vg"

	"github.com/census/census/countsim/chart/internal/typeset"
)

// Type sizes in points. Journals ask for no less than 7.
const (
	titleSize = 9
	labelSize = 8
	smallSize = 7
	// capHeight is the height of a digit, as a part of the type size.
	capHeight = 0.68
)

// A line is a label that has been set.
type line struct {
	typeset.Box
	label string
	size  vg.Length
	ink   color.NRGBA
}

func (l line) width() vg.Length { return vg.Length(l.Width) }

// above and below are the room that a line takes from its baseline.
func (l line) above() vg.Length { return max(0.85*l.size, vg.Length(l.Ascent)+0.6) }
func (l line) below() vg.Length { return max(0.35*l.size, vg.Length(l.Descent)+0.6) }

// A block is lines, one below the other.
type block []line

func (b block) height() (height vg.Length) {
	for _, l := range b {
		height += l.above() + l.below()
	}
	return height
}

type setter struct{ typeset.Setter }

func (s setter) set(label string, size vg.Length) line {
	return line{s.Set(label, float64(size)), label, size, black}
}

// fit sets a label no wider than room: a little smaller if that is enough, or else cut short.
func (s setter) fit(label string, size, room vg.Length) line {
	l := s.set(label, size)
	if l.width() <= room {
		return l
	}
	if smaller := size * room / l.width(); smaller >= 0.72*size {
		return s.set(label, smaller)
	}
	// No character is narrower than a tenth of its size.
	runes := []rune(typeset.Plain(label))
	runes = runes[:min(len(runes), max(int(10*room/size), 1))]
	for width := l.width(); width > room && len(runes) > 1; width = l.width() {
		runes = runes[:max(min(len(runes)-1, int(vg.Length(len(runes))*room/width)+2), 1)]
		l = s.set(strings.ReplaceAll(string(runes), "$", `\$`)+"…", size)
	}
	return l
}

// wrap breaks a label at spaces into lines no wider than room, four at most.
func (s setter) wrap(label string, size, room vg.Length) block {
	var lines block
	words := typeset.Words(label)
	for len(words) > 0 {
		n := 1
		for n < len(words) && (len(lines) == 3 || s.set(strings.Join(words[:n+1], " "), size).width() <= room) {
			n++
		}
		lines, words = append(lines, s.fit(strings.Join(words[:n], " "), size, room)), words[n:]
	}
	return lines
}

func (b block) in(ink color.NRGBA) block {
	for i := range b {
		b[i].ink = ink
	}
	return b
}

// write draws the block down from top. The part align of each line lies left of x.
func (b block) write(out canvas, x, top, align vg.Length) {
	for _, l := range b {
		out.text(l, vg.Point{X: x - align*l.width(), Y: top - l.above()}, false)
		top -= l.above() + l.below()
	}
}

// writeUpright draws the block reading upwards, right of left and centred on y.
func (b block) writeUpright(out canvas, left, y vg.Length) {
	for _, l := range b {
		out.text(l, vg.Point{X: left + l.above(), Y: y - l.width()/2}, true)
		left += l.above() + l.below()
	}
}
