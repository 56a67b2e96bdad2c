//go:build linux || darwin

package toolchain

// localSymbols keeps two kinds of symbol from binding to an earlier plugin's.
// Every cell is compiled as the package "notebook", which is how lower-case
// names cross cells, so that package's code must stay private. Its types and
// variables have other prefixes, and do bind to their first definition.
// Package hashes are recorded wrongly for packages in a shared library;
// Builder.resolve makes that check instead.
const localSymbols = "{ local: notebook.*; go?link.pkghash*; };\n"

// A plugin announces itself by calling runtime.addmoduledata, and the linker
// insists that the plugin itself define that function. So each cell links a
// stub of that name, which reaches the real one through a trampoline in the shared library.
const (
	stubPackage       = cellsModule + "/stub"
	trampolinePackage = cellsModule + "/trampoline"

	stubAssembly = `#include "textflag.h"
TEXT runtime·addmoduledata(SB),NOSPLIT|NOFRAME,$0-0
	JMP census·addModule(SB)
TEXT ·keep(SB),NOSPLIT|NOFRAME,$0-0
	JMP census·addModule(SB)
`
	// The linker adds the stub after it has dropped unused symbols; keep holds on to the trampoline.
	stubGo = `package stub
func keep()
var Never bool
func init() { if Never { keep() } }
`
	trampolineAssembly = `#include "textflag.h"
TEXT census·addModule(SB),NOSPLIT|NOFRAME,$0-0
	JMP runtime·addmoduledata(SB)
`
)
