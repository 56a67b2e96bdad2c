package spec

import "errors"

// Protocol is the underlying type of countsim.Protocol. Packages under countsim
// convert to it, and so reach the definition without any exported accessor.
type Protocol struct{ definition Definition }

// Definition makes populations.
type Definition interface {
	// Bind returns n agents in their start states. With n = 0 the start gives the size.
	Bind(n int64) (*Population, error)
}

// Wrap makes a Protocol of a definition.
func Wrap(d Definition) Protocol { return Protocol{d} }

// Definition returns what Wrap was given, or nil for the zero Protocol.
func (p Protocol) Definition() Definition { return p.definition }

// Bind returns n agents in their start states.
func (p Protocol) Bind(n int64) (*Population, error) {
	if p.definition == nil {
		return nil, errors.New("the protocol is empty: make one with countsim.Define")
	}
	return p.definition.Bind(n)
}
