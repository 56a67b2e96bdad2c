package table

// List is told of states that have come to hold agents, before a matching reads their views.
// It returns the states listed earlier whose view has changed. The slice lasts until the next call.
func (t *Table) List(_ []int32) (moved []int32) { return nil }

// Unlist is told of listed states that no matching will read until they are listed again.
func (t *Table) Unlist(_ []int32) {}

// MeetRow writes to cells what an initiator in a does with a responder in each of partners,
// for a plain rule. A cell's A is 0 or less where the meeting is random.
func (t *Table) MeetRow(a int32, partners []int32, cells []Cell) {
	for i, b := range partners {
		if cells[i] = t.Known(a, b); cells[i].A == 0 {
			if met := t.Meet(a, b); len(met) == 1 {
				cells[i] = Cell{met[0].A, met[0].B}
			}
		}
	}
}
