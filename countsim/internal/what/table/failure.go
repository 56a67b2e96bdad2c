package table

import "fmt"

// failure unwinds from the user's rule, deep inside an engine, to [Table.Guard].
type failure string

// Fail ends the enclosing [Table.Guard] with an error.
func Fail(format string, args ...any) { panic(failure(fmt.Sprintf(format, args...))) }

// call records which of the user's functions is running, and on what.
type call struct {
	kind callKind
	x, y int32
}

type callKind int32

const (
	inEngine      callKind = iota
	inMeet                 // x and y are views
	inStep                 // x is a state and y an event
	inTraits               // x is a state
	inWhole                // x and y are states
	inLoose                // x and y are agents
	inLooseTraits          // x is an agent
	inCondition
)

// Guard runs f, and turns a panic in the user's code into an error that names the states.
// After an error the counts are not to be trusted.
func (t *Table) Guard(f func()) (err error) {
	defer func() {
		cause := recover()
		if cause == nil {
			return
		}
		message, expected := cause.(failure)
		if !expected {
			message = failure(fmt.Sprint("panic: ", cause))
		}
		switch c := t.call; c.kind {
		case inMeet:
			err = fmt.Errorf("the rule failed when %s met %s: %s", t.rule.viewName(c.x), t.rule.viewName(c.y), message)
		case inWhole:
			err = fmt.Errorf("the rule failed when %s met %s: %s", t.Name(c.x), t.Name(c.y), message)
		case inLoose:
			err = fmt.Errorf("the rule failed when %s met %s: %s", t.states.agentName(c.x), t.states.agentName(c.y), message)
		case inLooseTraits:
			err = fmt.Errorf("a condition failed on state %s: %s", t.states.agentName(c.x), message)
		case inStep:
			err = fmt.Errorf("the rule failed when %s saw %s: %s", t.Name(c.x), t.rule.eventName(c.y), message)
		case inTraits:
			err = fmt.Errorf("the view, output or a condition failed on state %s: %s", t.Name(c.x), message)
		case inCondition:
			err = fmt.Errorf("a condition failed: %s", message)
		default:
			if !expected {
				panic(cause) // a fault of ours must not pass for the user's
			}
			err = fmt.Errorf("%s", message)
		}
		t.call = call{}
	}()
	f()
	return nil
}
