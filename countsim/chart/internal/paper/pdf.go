package paper

import (
	"image/color"
	"io"
	"strconv"

	"codeberg.org/go-pdf/fpdf"
	"gonum.org/v1/plot/vg"

	"github.com/census/census/countsim/chart/internal/scene"
	"github.com/census/census/countsim/chart/internal/typeset"
)

// PDF writes s as vector graphics, with the glyphs that it uses embedded.
func PDF(w io.Writer, s *scene.Sheet) (Missing, error) {
	p, err := layOut(s, setter{})
	if err != nil {
		return nil, err
	}
	doc := fpdf.NewCustom(&fpdf.InitType{UnitStr: "pt", Size: fpdf.SizeType{Wd: p.width.Points(), Ht: p.height.Points()}})
	doc.SetCreator("census", false)
	doc.SetAutoPageBreak(false, 0)
	doc.AddPage()
	doc.SetLineJoinStyle("round")
	c := &pdfCanvas{doc: doc, height: p.height}
	p.paint(c)
	for i, file := range c.fonts.Files() {
		doc.AddUTF8FontFromBytes(fontName(i), "", file)
	}
	doc.SetAlpha(1, "Normal")
	for _, write := range c.texts {
		write()
	}
	return c.missing, doc.Output(w)
}

func fontName(i int) string { return "figure" + strconv.Itoa(i) }

type pdfCanvas struct {
	doc    *fpdf.Fpdf
	height vg.Length
	fonts  typeset.Subsets
	// texts wait until the fonts are complete.
	texts   []func()
	missing Missing
}

// flip is for fpdf, which counts y from the top of the page.
func (c *pdfCanvas) flip(p vg.Point) (x, y float64) { return p.X.Points(), (c.height - p.Y).Points() }

func (c *pdfCanvas) fill(ink color.NRGBA, corners []vg.Point) {
	c.doc.SetFillColor(int(ink.R), int(ink.G), int(ink.B))
	c.draw(ink, corners, true, "F")
}

func (c *pdfCanvas) stroke(with pen, points []vg.Point, closed bool) {
	c.doc.SetDrawColor(int(with.ink.R), int(with.ink.G), int(with.ink.B))
	c.doc.SetLineWidth(with.width)
	c.doc.SetDashPattern(with.pattern(), 0)
	c.draw(with.ink, points, closed, "D")
}

func (c *pdfCanvas) draw(ink color.NRGBA, points []vg.Point, closed bool, style string) {
	if alpha, _ := c.doc.GetAlpha(); alpha != opacity(ink) {
		c.doc.SetAlpha(opacity(ink), "Normal")
	}
	c.doc.MoveTo(c.flip(points[0]))
	for _, point := range points[1:] {
		c.doc.LineTo(c.flip(point))
	}
	if closed {
		c.doc.ClosePath()
	}
	c.doc.DrawPath(style)
}

func (c *pdfCanvas) text(l line, at vg.Point, upright bool) {
	c.missing.note(l.Missing)
	fillShapes(c, l, at, upright)
	for _, run := range l.Runs {
		for _, span := range c.fonts.Spans(run) {
			c.texts = append(c.texts, func() {
				x, y := c.flip(onPage(span.At, at, upright))
				c.doc.SetFont(fontName(span.Font), "", span.Size)
				c.doc.SetTextColor(int(l.ink.R), int(l.ink.G), int(l.ink.B))
				if upright {
					c.doc.TransformBegin()
					defer c.doc.TransformEnd()
					c.doc.TransformRotate(90, x, y)
				}
				c.doc.Text(x, y, span.Text)
			})
		}
	}
}
