// Package typeset sets labels: plain Unicode, with TeX's mathematics between
// dollar signs. Every format gets its glyphs and their places from here, so a
// label is the same in all of them.
//
// A label is cut into pieces (text.go). A piece of mathematics is parsed into
// atoms (parse.go), and these are placed in a [Box] (box.go, formula.go).
// go-latex, which gonum's plot uses, sets neither superscripts nor subscripts.
package typeset

import (
	"fmt"
	"strings"
	"unicode"
)

// A Piece of a label is either text or the source of a formula, without its dollar signs.
type Piece struct {
	Text string
	Math bool
}

// Pieces cuts a label at its formulas. A dollar sign is text if it follows a
// backslash, has no partner, or is one of two prices, as in "$5 to $10".
func Pieces(label string) []Piece {
	var pieces []Piece
	var text strings.Builder
	flush := func() {
		if text.Len() > 0 {
			pieces = append(pieces, Piece{Text: text.String()})
			text.Reset()
		}
	}
	for i := 0; i < len(label); i++ {
		if strings.HasPrefix(label[i:], `\$`) {
			i++
		} else if source, ok := formulaAt(label[i:]); ok {
			flush()
			pieces = append(pieces, Piece{source, true})
			i += len(source) + 1
			continue
		}
		text.WriteByte(label[i])
	}
	flush()
	return pieces
}

func formulaAt(text string) (source string, ok bool) {
	if text[0] != '$' {
		return "", false
	}
	for end := 1; end < len(text); end++ {
		switch text[end] {
		case '\\':
			end++
		case '$':
			source = text[1:end]
			price := end+1 < len(text) && unicode.IsDigit(rune(text[end+1])) && !strings.ContainsAny(source, `\^_`)
			return source, source != "" && !price
		}
	}
	return "", false
}

// Check returns the first mistake in a label's mathematics.
func Check(label string) error {
	for _, piece := range Pieces(label) {
		if piece.Math {
			if _, _, err := parse(piece.Text); err != nil {
				return fmt.Errorf("in $%s$: %w", piece.Text, err)
			}
		}
	}
	return nil
}

// Lenient returns a name that came from data as a label that passes [Check]:
// unchanged if it can be, and otherwise with its dollar signs as text.
func Lenient(name string) string {
	if Check(name) == nil {
		return name
	}
	return Literal(name)
}

// Literal returns the label that shows a text as it is.
func Literal(text string) string { return strings.ReplaceAll(text, "$", `\$`) }

// Words cuts a label at the spaces outside its formulas.
func Words(label string) []string {
	var words []string
	var word strings.Builder
	flush := func() {
		if word.Len() > 0 {
			words = append(words, word.String())
			word.Reset()
		}
	}
	for _, piece := range Pieces(label) {
		if piece.Math {
			word.WriteString("$" + piece.Text + "$")
			continue
		}
		for _, r := range Literal(piece.Text) {
			if unicode.IsSpace(r) {
				flush()
			} else {
				word.WriteRune(r)
			}
		}
	}
	flush()
	return words
}

// The characters that are typed raised or lowered, and what they are on the baseline.
var (
	raised   = []rune("⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻⁽⁾ⁿ")
	lowered  = []rune("₀₁₂₃₄₅₆₇₈₉₊₋₍₎ₙ")
	baseline = []rune("0123456789+−()n")
)

// level returns r's form on the baseline, and 1 if r is raised or -1 if lowered.
func level(r rune) (rune, int) {
	for i := 0; r > unicode.MaxASCII && i < len(baseline); i++ {
		switch r {
		case raised[i]:
			return baseline[i], 1
		case lowered[i]:
			return baseline[i], -1
		}
	}
	return r, 0
}

// levels calls visit with each stretch of text that stands on one level.
func levels(text string, visit func(stretch string, level int)) {
	var stretch []rune
	current := 0
	for _, r := range text {
		r, at := level(r)
		if at != current && len(stretch) > 0 {
			visit(string(stretch), current)
			stretch = stretch[:0]
		}
		stretch, current = append(stretch, blank(r)), at
	}
	if len(stretch) > 0 {
		visit(string(stretch), current)
	}
}

// blank turns every kind of space into the plain one.
func blank(r rune) rune {
	if unicode.IsSpace(r) {
		return ' '
	}
	return r
}

// codePoint stands for a character that cannot be drawn, so that different names stay different.
func codePoint(r rune) string { return fmt.Sprintf("[U+%04X]", r) }
