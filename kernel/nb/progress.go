package nb

import (
	"encoding/base64"
	"fmt"
	"html"
	"os"
	"time"

	"golang.org/x/term"

	"github.com/census/census/kernel/internal/rich"
)

// refresh is the time between two looks of a progress bar. A quicker call shows none.
const refresh = 400 * time.Millisecond

// slow is when a run begins to explain itself.
const slow = 3 * time.Second

// A meter shows the progress of one call, and then its result in the same output.
type meter struct {
	out      *output
	quiet    bool
	started  time.Time
	next     time.Duration
	pace     pace
	picture  []byte
	warnings []string // those known so far
	advice   string
	onScreen bool
}

func newMeter(quiet bool) *meter {
	return &meter{out: newOutput(), quiet: quiet, started: time.Now(), next: refresh}
}

func (m *meter) due() bool { return !m.quiet && time.Since(m.started) >= m.next }

// update takes the share of the work that is done, or a negative one if that is unknown.
func (m *meter) update(text string, share float64) {
	if !m.due() {
		return
	}
	elapsed := time.Since(m.started)
	m.next = elapsed + refresh
	text += fmt.Sprintf("; %v so far", elapsed.Round(time.Second))
	value := ""
	if share >= 0 && share < 1 {
		value = fmt.Sprintf(` value="%.3f"`, share)
		if left, ok := m.pace.left(elapsed, share); ok {
			text += fmt.Sprintf(", about %v left", max(left.Round(time.Second), time.Second))
		}
	}
	if m.advice != "" {
		text += "; to go faster: " + m.advice
	}
	if !inNotebook() {
		if width, _, err := term.GetSize(int(os.Stderr.Fd())); err == nil && width > 1 {
			fmt.Fprintf(os.Stderr, "\r%.*s\x1b[K", width-1, text)
			m.onScreen = true
		}
		return
	}
	bar := rich.Block(`<progress style="width:14em"` + value + `></progress> ` + html.EscapeString(text))
	bar += rich.Warnings(m.warnings).HTML
	// While it changes, the chart is a picture: a script would start anew each time, and flicker.
	if m.picture != nil {
		bar += `<img alt="the run so far" style="max-width:100%" src="data:image/png;base64,` + base64.StdEncoding.EncodeToString(m.picture) + `">`
	}
	m.out.show(rich.View{Text: text, HTML: bar})
	m.onScreen = true
}

// finish replaces the bar by the view of a result, which includes its warnings.
func (m *meter) finish(result any, view rich.View, warnings []string) {
	m.clear()
	if m.quiet {
		warnQuietly(warnings)
		return
	}
	m.out.show(view)
	rich.Shown(result)
}

// check leaves no bar that seems to go on after a failure.
func (m *meter) check(err error) {
	if err == nil {
		return
	}
	m.clear()
	if m.onScreen && inNotebook() {
		m.out.show(rich.View{Text: fmt.Sprintf("failed after %v", time.Since(m.started).Round(time.Second))})
	}
	check(err)
}

func (m *meter) clear() {
	if m.onScreen && !inNotebook() {
		fmt.Fprint(os.Stderr, "\r\x1b[K")
	}
}

// pace estimates the time left from the later part of the work so far: a run
// changes engines as it goes, and a sweep may begin with stored trials.
type pace struct{ older, newer mark }

type mark struct {
	elapsed time.Duration
	share   float64
}

func (p *pace) left(elapsed time.Duration, share float64) (time.Duration, bool) {
	if now := (mark{elapsed, share}); p.newer.elapsed == 0 {
		p.older, p.newer = now, now
	} else if elapsed >= p.newer.elapsed*3/2 {
		p.older, p.newer = p.newer, now
	}
	left := float64(elapsed-p.older.elapsed) * (1 - share) / (share - p.older.share)
	return time.Duration(left), share > p.older.share && left < float64(1e4*time.Hour)
}
