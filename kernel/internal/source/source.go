// Package source carries census's own source inside the census binary, so that
// cells compile against the very code that the binary runs, with the clone gone.
package source

import (
	"crypto/sha256"
	"embed"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"path"
	"runtime/debug"
	"slices"
	"strings"
	_ "unsafe" // for go:linkname

	_ "github.com/census/census/countsim"  // defines countsimTree
	_ "github.com/census/census/kernel"    // defines kernelTree
	_ "github.com/census/census/kernel/nb" // puts all that cells need in the build information
	_ "github.com/census/census/protocols" // defines protocolsTree
)

const (
	// Module is census's module path.
	Module = "github.com/census/census"
	// GoVersion is the go line of census's go.mod.
	GoVersion = "1.26.0"
)

// Link names let each of these packages hand over its tree without exporting it. Go has no plainer way:
//   - A package can embed only what lies below it, and no Go file lies above the three.
//   - No internal package can be imported from both countsim and kernel, and an exported variable would be promised to users.
//   - If an init function registered the tree somewhere, every program that imports countsim would carry it.
//
// Both sides carry the directive, which is the use of it that Go's linker permits.
var (
	//go:linkname countsimTree github.com/census/census/countsim.source
	countsimTree embed.FS
	//go:linkname protocolsTree github.com/census/census/protocols.source
	protocolsTree embed.FS
	//go:linkname kernelTree github.com/census/census/kernel.source
	kernelTree embed.FS
)

// A Snapshot is census as a module, without its tests.
type Snapshot struct {
	Files        map[string][]byte // by slash-separated path
	Dependencies []*debug.Module
}

// Load returns the snapshot that this binary was built from.
func Load() (*Snapshot, error) {
	info, ok := debug.ReadBuildInfo()
	if !ok {
		return nil, errors.New("this census was built without module information: install it with go install")
	}
	s := &Snapshot{Files: map[string][]byte{}}
	for _, m := range info.Deps {
		if m.Path != Module {
			s.Dependencies = append(s.Dependencies, m)
		}
	}
	s.Files["go.mod"] = []byte("module " + Module + "\n\ngo " + GoVersion + "\n")
	for root, tree := range map[string]embed.FS{"countsim": countsimTree, "protocols": protocolsTree, "kernel": kernelTree} {
		err := fs.WalkDir(tree, ".", func(name string, entry fs.DirEntry, err error) error {
			switch {
			case err != nil:
				return err
			case entry.Name() == "testdata":
				return fs.SkipDir
			case entry.IsDir(), name == "source.go", strings.HasSuffix(name, "_test.go"):
				return nil
			}
			s.Files[path.Join(root, name)], err = tree.ReadFile(name)
			return err
		})
		if err != nil {
			return nil, err
		}
	}
	return s, nil
}

// Hash identifies the snapshot's content.
func (s *Snapshot) Hash() string {
	h := sha256.New()
	for _, name := range slices.Sorted(maps.Keys(s.Files)) {
		fmt.Fprintln(h, name, len(s.Files[name]))
		h.Write(s.Files[name])
	}
	for _, m := range s.Dependencies {
		fmt.Fprintln(h, m.Path, m.Version, m.Sum)
	}
	return fmt.Sprintf("%x", h.Sum(nil))
}
