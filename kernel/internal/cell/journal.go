package cell

import (
	"fmt"
	"go/ast"
	"go/token"
	"maps"
	"slices"

	"github.com/census/census/kernel/internal/wire"
)

// A journal knows how another process can come by the notebook's values. It lists the
// statements that made them. After each, the worker has stored the variables that it changed, if they
// are plain data. Those are loaded; for the others the statement runs again, after those that it needs.
type journal struct {
	entries []*entry
	homes   map[string]home // by the place of each variable
	// code is what using a place may do: a function's body, or the closures that a variable may hold.
	code map[string]*effects
	// aliases gives a place that may share memory with others all of them, itself included. A change to one is a change to all.
	aliases map[string]set
}

// A home is a cell that declares a variable.
type home struct {
	chunk *chunk
	*variable
}

// A step is a statement and what it does.
type step struct {
	name       string
	defines    set
	now, later *effects
	lingers    bool
}

// An entry is one statement, or several that a goroutine runs across. With none, it stands for a cell's functions.
type entry struct {
	chunk        *chunk
	from         int         // its first statement
	kept         []wire.Kept // of those that finished
	folder       string      // that has its stored values
	needs        set
	changes      set
	flat, linked []string // the changes that are stored
}

func newJournal() *journal {
	return &journal{homes: map[string]home{}, code: map[string]*effects{}, aliases: map[string]set{}}
}

// clone shares the sets and effects, which are replaced and never changed.
func (j *journal) clone() *journal {
	return &journal{slices.Clone(j.entries), maps.Clone(j.homes), maps.Clone(j.code), maps.Clone(j.aliases)}
}

// findSteps works out what the cell's functions and statements do.
func (g *generator) findSteps() (functions map[string]*effects, steps []step) {
	functions = map[string]*effects{}
	for _, u := range g.units {
		if node, ok := u.file.Decls[len(u.file.Decls)-1].(*ast.FuncDecl); ok && g.function(node) != nil {
			functions[g.scope.functionPlace(g.function(node))], _ = g.effectsOf(node)
		}
	}
	jumps := false
	for node := range ast.Preorder(g.main.file) {
		branch, ok := node.(*ast.BranchStmt)
		jumps = jumps || ok && branch.Tok == token.GOTO
	}
	for i, node := range g.statements {
		st := step{name: fmt.Sprint(g.number, "-", i), defines: set{}}
		st.now, st.later = g.effectsOf(node)
		_, deferred := node.(*ast.DeferStmt)
		st.lingers = jumps || deferred && len(st.later.reads) > 0
		for _, v := range g.fresh[i] {
			st.defines.add(v.place())
		}
		for _, ident := range declared(node) {
			if obj := g.info.Defs[ident]; obj != nil && ident.Name != "_" && g.variables[obj] == nil {
				g.unkept[obj] = "x" + st.name + ident.Name
				st.defines.add(g.unkept[obj])
			}
		}
		steps = append(steps, st)
	}
	return functions, steps
}

// expand returns e with the effects of all the code that it may reach.
func (j *journal) expand(e *effects) *effects {
	all, seen := newEffects(), set{}
	all.include(e)
	for len(seen) < len(all.reads) {
		for _, place := range all.reads.sorted() {
			if !seen[place] {
				seen.add(place)
				all.include(j.code[place])
			}
		}
	}
	return all
}

// apply notes what a statement does to aliases and closures, and returns what it needs and what it changes.
func (j *journal) apply(st step) (needs, changes set, spawns bool) {
	e := j.expand(st.now)
	later := j.expand(st.later)
	for place := range e.reads {
		if place[0] == 'v' {
			later.include(j.code[place])
		}
	}
	for place := range st.defines {
		switch h, ok := j.homes[place]; {
		case ok && isFlat(h.typ) && j.aliases[place] != nil: // something points to its storage
			e.writes.add(place)
		case !e.writes[place]:
			j.separate(place)
		}
	}
	changes, linked := maps.Clone(e.writes), set{}
	maps.Copy(changes, st.defines)
	for place := range changes {
		if h, ok := j.homes[place]; !ok || !isFlat(h.typ) || e.addressed[place] || j.aliases[place] != nil {
			linked.add(place)
			maps.Copy(linked, j.aliases[place])
		}
	}
	for place := range linked {
		if changes.add(place); !st.defines[place] || e.writes[place] {
			e.reads.add(place)
		}
		code := newEffects()
		code.include(later)
		code.include(j.code[place])
		if h, ok := j.homes[place]; ok && isOutcome(h.typ) { // its protocol's rule has done its work
			code.writes, code.addressed, code.spawns = set{}, set{}, false
		}
		j.aliases[place], j.code[place] = linked, code
	}
	return e.reads, changes, e.spawns
}

// separate notes that a variable now has no aliases and no closures.
func (j *journal) separate(place string) {
	others := maps.Clone(j.aliases[place])
	others.remove(place)
	for other := range others {
		j.aliases[other] = others
	}
	delete(j.aliases, place)
	delete(j.code, place)
}

// plan returns the worker's orders for the statements of a cell, and what they need of earlier ones.
func (j *journal) plan(steps []step) (orders []wire.Step, needs set) {
	j, needs = j.clone(), set{}
	made := set{}
	for _, st := range steps {
		reads, changes, spawns := j.apply(st)
		order := wire.Step{Name: st.name, Fresh: st.defines.sorted(), Spawns: spawns, Lingers: st.lingers}
		for _, place := range changes.sorted() {
			if j.aliases[place] == nil {
				order.Flat = append(order.Flat, place)
			} else {
				order.Linked = append(order.Linked, place)
			}
		}
		orders = append(orders, order)
		for place := range reads {
			if !made[place] {
				needs.add(place)
			}
		}
		maps.Copy(made, st.defines)
	}
	return orders, needs
}

// record adds a cell's statements as the worker reports them. The one after those finished counts for what is stored of it.
func (j *journal) record(c *chunk, steps []step, kept []wire.Kept, finished int) {
	var e *entry
	for i, k := range kept {
		if e == nil {
			e = &entry{chunk: c, from: i, needs: set{}, changes: set{}}
		}
		if i < finished {
			needs, changes, _ := j.apply(steps[i])
			maps.Copy(e.needs, needs)
			maps.Copy(e.changes, changes)
			e.kept = append(e.kept, k)
		}
		if k.Open {
			continue
		}
		e.folder, e.flat, e.linked = steps[i].name, k.Flat, k.Linked
		e.changes.add(slices.Concat(k.Flat, k.Linked)...)
		if k.Running {
			j.link(append(slices.DeleteFunc(e.changes.sorted(), func(place string) bool { return slices.Contains(e.flat, place) }), "x"+e.folder))
		} else if k.Entangled {
			j.link(k.Linked)
		} else {
			for _, place := range k.Linked {
				j.separate(place)
			}
		}
		j.entries, e = append(j.entries, e), nil
	}
}

// link makes the places aliases of each other.
func (j *journal) link(places []string) {
	linked := setOf(places)
	for _, place := range places {
		maps.Copy(linked, j.aliases[place])
	}
	for other := range linked {
		j.aliases[other] = linked
	}
}

// A use is an entry that a program needs: its stored values are loaded, after it has run again if need be.
type use struct {
	*entry
	again bool
}

// trace goes back through the journal for the entries that make the places needed, and returns them in order.
func (j *journal) trace(needs set) (uses []use) {
	needs = maps.Clone(needs)
	for _, e := range slices.Backward(j.entries) {
		wanted := slices.DeleteFunc(e.changes.sorted(), func(place string) bool { return !needs[place] })
		if len(wanted) == 0 {
			continue
		}
		stored := setOf(slices.Concat(e.flat, e.linked))
		again := slices.ContainsFunc(wanted, func(place string) bool { return !stored[place] })
		uses = append(uses, use{e, again})
		if needs.remove(stored.sorted()...); again {
			needs.remove(wanted...)
			maps.Copy(needs, e.needs)
		}
	}
	slices.Reverse(uses)
	return uses
}

// prune drops the entries that no later cell can need, and returns the folders of stored values that are still in use.
func (j *journal) prune(variables map[string]*variable) (folders []string) {
	all := newEffects()
	all.reads.add(flagsPlace)
	for _, v := range variables {
		all.reads.add(v.place())
	}
	for place := range j.code {
		if place[0] == 's' || place[0] == 'g' {
			all.reads.add(place)
		}
	}
	for size := 0; size < len(all.reads); {
		size, all = len(all.reads), j.expand(all)
		for _, place := range all.reads.sorted() {
			maps.Copy(all.reads, j.aliases[place])
		}
	}
	uses := j.trace(all.reads)
	j.entries = nil
	for _, u := range uses {
		j.entries, folders = append(j.entries, u.entry), append(folders, u.folder)
		for i := range u.kept {
			folders = append(folders, fmt.Sprint(u.chunk.number, "-", u.from+i))
		}
	}
	return folders
}
