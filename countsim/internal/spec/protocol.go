package spec

import "errors"

// Definition makes populations.
type Definition interface {
	// Bind returns n agents in their start states. With n = 0 the start gives the size.
	Bind(n int64) (*Population, error)
	// BindSeed is Bind with the seed of a random graph, start or placing, which Bind takes to be 0.
	BindSeed(n int64, seed uint64) (*Population, error)
}

// Handle is embedded in countsim.Protocol. Its one method is unexported, so the
// packages under countsim reach the definition, and users see nothing of it.
type Handle struct{ held Definition }

// Wrap makes a Handle of a definition.
func Wrap(d Definition) Handle { return Handle{d} }

func (h Handle) unwrap() Definition { return h.held }

// Protocol returns the definition of a countsim.Protocol.
func Protocol(p interface{ unwrap() Definition }) Definition {
	if d := p.unwrap(); d != nil {
		return d
	}
	return empty{}
}

type empty struct{}

func (e empty) Bind(n int64) (*Population, error) { return e.BindSeed(n, 0) }

func (empty) BindSeed(int64, uint64) (*Population, error) {
	return nil, errors.New("the protocol is empty: make one with countsim.Define")
}
