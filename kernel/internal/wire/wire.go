// Package wire holds what the kernel and its worker agree on: the messages that they exchange as gobs.
package wire

import "regexp"

// Mark sets generated names apart from the user's. It is a letter to Go, and looks like a dot.
const Mark = "ᐧ"

var generated = regexp.MustCompile(`([\pL\pN_])(?:` + Mark + `(?:old|in)?\d+)+|` + Mark)

// Unmark turns generated names in text back into those that the user wrote.
func Unmark(text string) string { return generated.ReplaceAllString(text, "$1") }

// The worker's file descriptors for commands and events.
const (
	CommandFD = 3
	EventFD   = 4
)

// A Command goes from the kernel to the worker. It runs a cell, unless Interrupt or Answer is set.
type Command struct {
	Plugin string // the cell to load; empty if the worker is the cell's whole program
	Args   []string
	Dir    string            // a new working folder, if not empty
	Env    map[string]string // changes to the environment

	Steps     []Step // one for each statement
	Values    string // the folder for stored values
	MostBytes int    // of a file in it

	Interrupt bool
	Answer    *Answer
}

// A Step tells the worker which variables to store after a statement, by the names of their storage.
type Step struct {
	Name   string   // of its folder among the stored values
	Flat   []string // those that share no memory
	Linked []string // those that may, and so are stored all or none
	Fresh  []string // those of either kind that have no value until the statement finishes

	Spawns  bool // it may start goroutines
	Lingers bool // it may change variables until the cell ends
}

// The files in a step's folder.
const (
	FlatFile   = "flat"
	LinkedFile = "linked"
)

// Kept is what became of a Step.
type Kept struct {
	Dir     string // the working folder before it
	Stopped bool   // the stop button was pressed before it finished
	Open    bool   // it is not over, and is stored with the next
	Running bool   // its goroutines outlast the cell

	Flat, Linked []string // the variables in each file
	Entangled    bool     // those in Linked do share memory

	// Digests are of the variables that could not be stored, to tell whether running it again gives the same.
	Digests map[string]uint64
}

// An Answer says that a Display is out, so that later prints cannot overtake it, or gives the program that was wanted.
type Answer struct{ Program, Error string }

// An Event goes from the worker to the kernel. It is a Display, an Outcome, or else asks for a program.
type Event struct {
	Display *Display
	Outcome *Outcome
	Kept    []Kept // of the statements before the one to make a program of
}

// A Display is rich output.
type Display struct {
	ID     string
	Bundle map[string]any // strings and byte slices, by MIME type
}

// An Outcome is how a cell ended.
type Outcome struct {
	Loaded     bool // its declarations took effect
	Statements int  // how many of its statements finished
	Result     map[string]any
	Failure    *Failure
	Kept       []Kept // for those statements, and for one that did not finish

	// The working folder and the environment, as the cell left them.
	Dir string
	Env []string
}

// A Failure is an error to show under a cell.
type Failure struct {
	Kind    string
	Message string
	Frames  []Frame // innermost first
}

func (f *Failure) Error() string { return f.Message }

// Interrupted is the Kind of the failure that the stop button causes.
const Interrupted = "Interrupted"

// A Frame is a place in a cell.
type Frame struct {
	Cell   string // such as In[3]
	Line   int
	Column int    // in bytes from 1, or 0 if unknown
	Note   string // the function, or what is wrong there
}
