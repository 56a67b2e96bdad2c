//go:build linux && cgo

package plugins

/*
#cgo LDFLAGS: -ldl
#define _GNU_SOURCE
#include <dlfcn.h>
#include <link.h>
#include <stdlib.h>

// map_plugin loads a file without running its Go initialisers, and returns its base address or 0.
static void *map_plugin(const char *path) {
	struct link_map *map;
	void *handle = dlopen(path, RTLD_NOW | RTLD_GLOBAL);
	return handle && dlinfo(handle, RTLD_DI_LINKMAP, &map) == 0 ? (void *)map->l_addr : 0;
}
*/
import "C"

import (
	"debug/elf"
	"encoding/binary"
	"errors"
	"strings"
	"unsafe"
)

// itab is the start of the runtime's record that a type implements an interface.
type itab struct {
	pair [2]unsafe.Pointer // the interface and the type
	hash uint32            // the type's, for type switches; 0 in a record made at run time
}

//go:linkname eachItab runtime.iterate_itabs
func eachItab(func(*itab))

//go:linkname itabLock runtime.itabLock
var itabLock uintptr

//go:linkname lock runtime.lock
func lock(*uintptr)

//go:linkname unlock runtime.unlock
func unlock(*uintptr)

// allItabs holds the runtime's lock, as goroutines of earlier cells may be adding
// itabs. Nothing may allocate under that lock, so the list is made beforehand.
func allItabs() []*itab {
	var all []*itab
	collect := func(t *itab) {
		if len(all) < cap(all) {
			all = append(all, t)
		}
	}
	for len(all) == cap(all) {
		all = make([]*itab, 0, max(1024, 2*cap(all)))
		lock(&itabLock)
		eachItab(collect)
		unlock(&itabLock)
	}
	return all
}

// shareItabs must come before plugin.Open.
//
// Go compares interface values, and asserts their types, by the address of their itab.
// If the runtime has made one for an earlier cell, and a plugin brings its own for the same
// pair, then i.(*T) is false for a *T. So this points the plugin at those that exist already.
func shareItabs(path string) error {
	name := C.CString(path)
	defer C.free(unsafe.Pointer(name))
	base := C.map_plugin(name)
	if base == nil {
		return nil // plugin.Open will fail too, and say why
	}
	references, err := itabReferences(path)
	if err != nil {
		return err
	}
	existing := map[[2]unsafe.Pointer]*itab{}
	for _, t := range allItabs() {
		existing[t.pair] = t
	}
	for _, reference := range references {
		place := (*unsafe.Pointer)(unsafe.Add(base, reference.Off))
		brought := (*itab)(unsafe.Add(*place, -reference.Addend))
		if first := existing[brought.pair]; first != nil && first != brought {
			if first.hash == 0 {
				first.hash = brought.hash
			}
			*place = unsafe.Add(unsafe.Pointer(first), reference.Addend)
		}
	}
	return nil
}

// itabReferences lists the words of a plugin that the dynamic linker fills with the address of an itab.
func itabReferences(path string) (references []elf.Rela64, err error) {
	file, err := elf.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	section := file.Section(".rela.dyn")
	if section == nil || file.Class != elf.ELFCLASS64 {
		return nil, errors.New("the kernel needs a 64-bit system")
	}
	symbols, err := file.DynamicSymbols()
	if err != nil {
		return nil, err
	}
	all := make([]elf.Rela64, section.Size/uint64(binary.Size(elf.Rela64{})))
	if err := binary.Read(section.Open(), file.ByteOrder, all); err != nil {
		return nil, err
	}
	for _, r := range all {
		if n := elf.R_SYM64(r.Info); n > 0 && strings.HasPrefix(symbols[n-1].Name, "go:itab.") {
			references = append(references, r)
		}
	}
	return references, nil
}
