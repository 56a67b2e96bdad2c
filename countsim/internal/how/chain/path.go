package chain

import "slices"

// ShortestPath returns the configurations from the start to the nearest that matches, or nil.
func (c *Chain) ShortestPath(mode Mode, match func(id int32) bool) []int32 {
	parent := slices.Repeat([]int32{-1}, c.Len())
	parent[0] = 0
	for queue := []int32{0}; len(queue) > 0; queue = queue[1:] {
		id := queue[0]
		if match(id) {
			path := []int32{id}
			for ; id != 0; id = parent[id] {
				path = append(path, parent[id])
			}
			slices.Reverse(path)
			return path
		}
		steps, _ := c.steps(id, mode)
		for _, to := range steps {
			if parent[to] < 0 {
				parent[to] = id
				queue = append(queue, to)
			}
		}
	}
	return nil
}

// MeetingBetween returns a meeting that makes the step from one configuration to the other.
func (c *Chain) MeetingBetween(from, to int32) (found Meeting, err error) {
	before, after := c.store.groups(from, nil), c.store.groups(to, nil)
	err = c.Population.Table.Guard(func() {
		for m := range c.meetings(before) {
			if slices.Equal(m.apply(slices.Clone(before)), after) {
				found = m
				return
			}
		}
	})
	return found, err
}
