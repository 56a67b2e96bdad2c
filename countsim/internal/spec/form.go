package spec

// Form says who meets in a population, and what happens then. Forms combine into sets with |.
type Form uint8

// The forms.
const (
	// Pairs are any two agents, under the table's rule.
	Pairs Form = 1 << iota
	// Edges are the two ends of an edge, under the table's rule.
	Edges
	// Groups are an agent and several that it looks at.
	Groups
	// Reactions change counts by mass action, in continuous time.
	Reactions
)

// Dynamics is what moves a population whose form is not Pairs. The engines
// that serve its form know its type.
type Dynamics interface {
	Form() Form
	// Silent reports whether nothing can change any more.
	Silent() bool
}

// Form returns who meets, and what happens.
func (p *Population) Form() Form {
	if p.Dynamics == nil {
		return Pairs
	}
	return p.Dynamics.Form()
}

// Silent reports whether nothing can change any more. Call it under the table's Guard.
func (p *Population) Silent() bool {
	if p.Dynamics == nil {
		return p.Table.DistanceToSilence() == 0
	}
	return p.Dynamics.Silent()
}
