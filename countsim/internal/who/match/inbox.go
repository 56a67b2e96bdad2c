package match

import (
	"github.com/census/census/countsim/internal/prefetch"
	"github.com/census/census/countsim/internal/vec"
	"github.com/census/census/countsim/internal/what/table"
)

// receipt says that so many participants of a view got an event.
type receipt struct {
	event int32
	count int64
}

// inboxes collects the events of each playing view while the table of views is drawn.
type inboxes struct {
	table *table.Table
	// Where a matching is large enough to fill it, events below rows are added
	// up in matrix. It is all 0 between matchings.
	matrix []int64
	rows   int
	// The other events are listed as they come.
	boxes [][]receipt
	place []int32 // by event, during merge: 1 + its index in the result
	taken []receipt
}

// largestMatrix is 16 MB.
const largestMatrix = 1 << 21

func (in *inboxes) reset(views int, pairs int64) {
	_, events := in.table.Sizes()
	in.rows = 0
	if size := int64(events * (views + 7)); size <= min(largestMatrix, 4*pairs, 4*int64(views*views)+1024) {
		in.rows, in.matrix = events, vec.Pad(in.matrix, int(size))
	}
	in.boxes = vec.Pad(in.boxes, views)
}

// column returns where view i's entries begin. Eight views share each cache line,
// so that the matrix is quick to fill by events and to read by views.
func column(i, rows int) int { return i&^7*rows + i&7 }

func (in *inboxes) add(i int, event int32, count int64) {
	if int(event) < in.rows {
		in.matrix[column(i, in.rows)+8*int(event)] += count
	} else {
		in.list(i, receipt{event, count})
	}
}

// addKnown adds the events of view i and its partners, up to the first cell that has none. It returns how many it did.
func (in *inboxes) addKnown(i int, partners []int32, cells []table.Cell, meetings []int64) int {
	matrix, rows, own := in.matrix, in.rows, column(i, in.rows)
	for k, cell := range cells {
		switch j, count := int(partners[k]), meetings[k]; {
		case cell.A <= 0:
			return k
		case int(max(cell.A, cell.B)) < rows:
			matrix[own+8*int(cell.A)] += count
			matrix[column(j, rows)+8*int(cell.B)] += count
		default:
			in.add(i, cell.A, count)
			in.add(j, cell.B, count)
		}
	}
	return len(cells)
}

// list keeps a box within a few times the number of events.
func (in *inboxes) list(i int, r receipt) {
	if len(in.boxes[i]) == cap(in.boxes[i]) {
		if _, events := in.table.Sizes(); len(in.boxes[i]) > 2*events {
			in.merge(i)
		}
	}
	in.boxes[i] = append(in.boxes[i], r)
}

// take empties view i's inbox, and returns one receipt for each event. They last until the next call.
func (in *inboxes) take(i int) []receipt {
	in.taken = vec.Scratch(in.taken, in.rows)
	taken, kept, own := in.taken, 0, column(i, in.rows)
	if ahead := column(i+8, in.rows) &^ 7; ahead+8*in.rows <= len(in.matrix) && in.rows > 64 {
		prefetch.Slice(in.matrix[ahead+i&7*in.rows:][:in.rows])
	}
	for event := range taken {
		count := in.matrix[own+8*event]
		taken[kept] = receipt{int32(event), count}
		kept += int(uint64(-count) >> 63)
	}
	in.taken = taken[:kept]
	for _, r := range in.taken {
		in.matrix[own+8*int(r.event)] = 0
	}
	if len(in.boxes[i]) > 0 {
		in.merge(i)
		in.taken, in.boxes[i] = append(in.taken, in.boxes[i]...), in.boxes[i][:0]
	}
	return in.taken
}

func (in *inboxes) merge(i int) {
	_, events := in.table.Sizes()
	in.place = vec.Pad(in.place, events)
	box, place, kept := in.boxes[i], in.place, int32(0)
	for _, r := range box {
		if at := place[r.event]; at != 0 {
			box[at-1].count += r.count
		} else {
			box[kept] = r
			kept++
			place[r.event] = kept
		}
	}
	for _, r := range box[:kept] {
		place[r.event] = 0
	}
	in.boxes[i] = box[:kept]
}
