package match

import (
	"github.com/census/census/countsim/internal/how/sample"
	"github.com/census/census/countsim/internal/vec"
	"github.com/census/census/countsim/internal/what/table"
)

// pairing draws the view × view table of a uniformly random matching, row by row.
type pairing struct {
	table           *table.Table
	dealer          *sample.Dealer
	initiators, row []int64
	sparse          []int
	partners        []int32
}

// rows receives the table. Indices are those of the totals given to draw.
type rows interface {
	// counted says that view i met view first+k meetings[k] times. It initiated
	// them all if ordered is set. Otherwise that has not been drawn.
	counted(i, first int, meetings []int64, ordered bool)
	// listed says that view i initiated once with each of partners.
	listed(i int, partners []int32)
}

const (
	// Up to fewViews, every row is counted. It pays to order them fullest first.
	fewViews = 32
	// maxListed keeps the list of partners near the processor.
	maxListed = 1 << 18
)

// worthCounting reports whether a row of so many meetings is better counted than listed.
func worthCounting(size int64, views int) bool { return views <= fewViews || size > int64(views)/2 }

// draw uses up agents, which on entry holds all the participants by view.
//
// While it does not matter who initiates, half of the table will do: each view
// in turn finds its partners in itself and in the views after it.
func (p *pairing) draw(agents []int64, total int64, out rows) {
	p.row = vec.Scratch(p.row, len(agents))
	for i := 0; total > 0; i++ {
		size, later := agents[i], agents[i+1:]
		if size == 0 {
			continue
		}
		if p.table.Lopsided || !worthCounting(size, len(later)) {
			p.drawOrdered(i, agents[i:], total, out)
			return
		}
		initiators := p.dealer.Hypergeometric(total, size, total/2)
		within := p.dealer.Hypergeometric(total/2, size-initiators, initiators)
		row := p.row[:1+len(later)]
		row[0] = within
		p.dealer.Deal(later, total-size, size-2*within, row[1:])
		total -= 2 * (size - within)
		out.counted(i, i, row, false)
	}
}

// drawOrdered draws the whole table of the views from first on.
func (p *pairing) drawOrdered(first int, responders []int64, total int64, out rows) {
	views, left := len(responders), total/2
	p.initiators, p.row = vec.Scratch(p.initiators, views), vec.Scratch(p.row, views)
	p.dealer.Deal(responders, total, left, p.initiators)

	// The fullest row goes last, when it needs no draws.
	fullest := 0
	for i, size := range p.initiators {
		if size > p.initiators[fullest] {
			fullest = i
		}
	}
	waiting := int64(0)
	for i, size := range p.initiators {
		switch {
		case size == 0 || i == fullest:
		case !worthCounting(size, views):
			p.sparse = append(p.sparse, i)
			if waiting += size; waiting >= max(maxListed, 30*int64(views)) {
				p.list(first, responders, left, waiting, out)
				left, waiting = left-waiting, 0
			}
		default:
			p.dealer.Deal(responders, left, size, p.row)
			left -= size
			out.counted(first+i, first, p.row, true)
		}
	}
	if waiting > 0 {
		p.list(first, responders, left, waiting, out)
	}
	out.counted(first+fullest, first, responders, true)
}

// list deals partners to all the sparse rows at once, and shuffles them among the rows.
func (p *pairing) list(first int, responders []int64, left, size int64, out rows) {
	p.dealer.Deal(responders, left, size, p.row)
	p.partners = vec.Scratch(p.partners, int(size))
	rest := p.partners
	for j, count := range p.row {
		for k := range rest[:count] {
			rest[k] = int32(first + j)
		}
		rest = rest[count:]
	}
	rest = p.partners
	for _, i := range p.sparse {
		count := int(p.initiators[i])
		p.dealer.Draft(rest, count)
		out.listed(first+i, rest[:count])
		rest = rest[count:]
	}
	p.sparse = p.sparse[:0]
}

// split divides meetings of views v and w among their outcomes, which both agents share.
// Unless they are ordered, a coin decides who initiates. A cell's A is always v's.
func (p *pairing) split(v, w int32, meetings int64, ordered bool, add func(table.Cell, int64)) {
	t, random := p.table, p.dealer.Source
	if !ordered {
		if reversed := random.Binomial(meetings, 0.5); reversed > 0 {
			p.split(w, v, reversed, true, func(cell table.Cell, count int64) { add(table.Cell{A: cell.B, B: cell.A}, count) })
			meetings -= reversed
		}
	}
	outcomes := t.Meet(v, w)
	left := 1.0
	for i, o := range outcomes {
		these := meetings
		if i < len(outcomes)-1 {
			these = random.Binomial(meetings, min(1, o.Chance/left))
		}
		if these > 0 {
			add(table.Cell{A: o.A, B: o.B}, these)
		}
		meetings, left = meetings-these, left-o.Chance
	}
}
