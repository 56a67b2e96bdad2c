package chart

import (
	"bytes"
	"context"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/census/census/countsim/chart/internal/paper"
	"github.com/census/census/countsim/chart/internal/scene"
	"github.com/census/census/countsim/chart/internal/web"
	"github.com/census/census/countsim/internal/safefile"
)

// How finely lines are thinned. Inline output is stored in the notebook, and
// has to stay small.
const (
	fileColumns   = 2000
	inlineColumns = 250
)

// Save writes the figure to a file, in the format that its name ends with:
//
//	.pdf   vector, with the font embedded
//	.svg   vector
//	.png   300 dpi
//	.html  interactive, and complete without a network (see [Library])
//	.csv   the plotted data, not thinned
//
// If it fails, an earlier file of that name is left as it was.
func (f *Figure) Save(ctx context.Context, path string) error {
	if err := CheckPath(path); err != nil {
		return err
	}
	var content bytes.Buffer
	if err := f.write(ctx, &content, formatOf(path)); err != nil {
		return fmt.Errorf("saving %s: %w", path, err)
	}
	return safefile.Write(path, content.Bytes())
}

func (f *Figure) write(ctx context.Context, w io.Writer, format string) error {
	if format == "csv" {
		return f.writeData(w)
	}
	s, err := f.resolve(fileColumns)
	if err != nil {
		return err
	}
	switch format {
	case "pdf":
		return paper.PDF(w, s)
	case "svg":
		return paper.SVG(w, s)
	case "png":
		return paper.PNG(w, s)
	}
	fragment, _, err := inline(s)
	if err != nil {
		return err
	}
	return web.Page(ctx, w, f.Title, fragment)
}

func formatOf(path string) string {
	return strings.ToLower(strings.TrimPrefix(filepath.Ext(path), "."))
}

// CheckPath returns the error that [Figure.Save] would give for a path with an
// unknown ending, or one that cannot be written. Call it before a long run.
func CheckPath(path string) error {
	if !slices.Contains([]string{"pdf", "svg", "png", "html", "csv"}, formatOf(path)) {
		return fmt.Errorf("cannot save a figure as %q: the name must end in .pdf, .svg, .png, .html or .csv", path)
	}
	if info, err := os.Stat(filepath.Dir(path)); errors.Is(err, fs.ErrNotExist) || err == nil && !info.IsDir() {
		return fmt.Errorf("cannot save a figure as %q: there is no folder %q", path, filepath.Dir(path))
	}
	if err := safefile.Check(path); err != nil {
		return fmt.Errorf("cannot save a figure: %w", err)
	}
	return nil
}

// Inline returns the figure for a notebook: a fragment of HTML, and the still
// picture that it shows until, or unless, its script has loaded ECharts.
func (f *Figure) Inline() (html string, png []byte, err error) {
	s, err := f.resolve(inlineColumns)
	if err != nil {
		return "", nil, err
	}
	return inline(s)
}

func inline(s *scene.Scene) (html string, png []byte, err error) {
	if png, err = paper.Still(s); err != nil {
		return "", nil, err
	}
	html, err = web.Fragment(s, png)
	return html, png, err
}

// Library returns the path of echarts.min.js in the user's cache, and obtains
// it first if it is missing or damaged: with npm where that is installed,
// otherwise from a CDN. The version and its checksum are pinned.
func Library(ctx context.Context) (path string, err error) { return web.Library(ctx) }

func (f *Figure) writeData(w io.Writer) error {
	if err := f.check(); err != nil {
		return err
	}
	number := func(v float64) string {
		if math.IsNaN(v) {
			return ""
		}
		return strconv.FormatFloat(v, 'f', -1, 64)
	}
	cell := func(a Axis, v float64) string {
		if i := int(v); float64(i) == v && i >= 0 && i < len(a.names) {
			return inert(a.names[i])
		}
		return number(v)
	}
	x, y := inert(f.X.Label), inert(f.Y.Label)
	if x == "" || y == "" || x == y {
		x, y = strings.TrimSpace("x "+x), strings.TrimSpace("y "+y)
	}
	if h := f.heat; h != nil {
		rows := [][]string{{x, y, h.label, "approximate"}}
		for i, column := range h.values {
			for j, v := range column {
				rows = append(rows, []string{
					number(h.times[i]), cell(f.Y, (h.y[j]+h.y[j+1])/2), number(v), strconv.FormatBool(h.approximate),
				})
			}
		}
		return csv.NewWriter(w).WriteAll(rows)
	}
	rows := [][]string{{"series", "kind", x, y, "low", "high", "approximate", "unfinished"}}
	for _, series := range f.Series {
		for _, p := range series.Points {
			low, high := "", ""
			if p.Low < p.High {
				low, high = number(p.Low), number(p.High)
			}
			rows = append(rows, []string{
				inert(series.Name), [...]string{"line", "dots", "curve", "bars"}[series.Kind], cell(f.X, p.X), cell(f.Y, p.Y),
				low, high, strconv.FormatBool(p.Approximate), strconv.FormatBool(p.Unfinished),
			})
		}
	}
	return csv.NewWriter(w).WriteAll(rows)
}

// inert keeps a spreadsheet from reading text as a formula.
func inert(text string) string {
	trimmed := strings.TrimSpace(text)
	if _, err := strconv.ParseFloat(text, 64); err != nil && trimmed != "" && strings.Contains("=+-@", trimmed[:1]) {
		return "'" + text
	}
	return text
}
