package cell

import (
	"cmp"
	"fmt"
	"go/ast"
	"go/types"
	"maps"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/census/census/kernel/internal/wire"
)

// A chunk is a cell's code in a form that shares one package with the chunks of other cells, for
// a whole program that the go command builds. Its names have a suffix, but for those of types.
type chunk struct {
	number  int
	args    []string
	imports map[string]string
	common  map[string]string // the types and their methods, which a program has once, by name
	own     string            // its other declarations
	start   string            // its function, up to the body
	// The body is between[0] + statements[0] + between[1] and so on. A stand-in
	// takes the place of a statement that is left out, and declares its variables.
	between, statements, standIns []string
}

// cutMark stands around each statement in a rewritten body. Go source cannot contain it.
const cutMark = "\x00"

// resetLines keeps generated code from counting as the lines of the cell before it.
const resetLines = "\n//line generated.go:1\n"

func (g *generator) chunk() *chunk {
	c := &chunk{number: g.number, args: g.cell.Args, imports: g.imports, common: map[string]string{}}
	own := g.rewrite(g.retired)
	for _, u := range g.units {
		if name := g.commonName(u); name != "" {
			c.common[name] = g.rewrite(u)
		} else {
			own += g.rewrite(u)
		}
	}
	for i, text := range strings.Split(g.rewrite(g.main), cutMark) {
		if i%2 == 0 {
			c.between = append(c.between, text)
		} else {
			c.statements = append(c.statements, text)
		}
	}
	for _, node := range g.statements {
		standIn := ""
		for _, ident := range declared(node) {
			if v := g.variables[g.info.Defs[ident]]; v != nil {
				standIn += fmt.Sprintf("%s := %s; _ = %[1]s;", ident.Name, g.variableName(v))
			}
		}
		c.standIns = append(c.standIns, standIn)
	}
	for _, s := range g.sortedSlots() {
		if receiver := s.function.Signature().Recv(); receiver != nil {
			c.common[g.writer.text(receiver.Type())+"."+s.function.Name()] = s.forwarder(g.writer, g.reference(s.name))
		}
	}
	c.start = g.cellHead() + "{\n" + g.fillSlots() + fmt.Sprintf("%s.Enter(%#v...)\n", cellHandle, c.args)
	c.own = g.sharedDeclarations() + own
	return c
}

// commonName returns the name under which chunks share a declaration, or "" if they do not.
func (g *generator) commonName(u *unit) string {
	switch node := u.file.Decls[len(u.file.Decls)-1].(type) {
	case *ast.GenDecl:
		if spec, ok := node.Specs[0].(*ast.TypeSpec); ok && spec.Name.Name != "_" {
			return g.typeName(g.info.Defs[spec.Name].(*types.TypeName))
		}
	case *ast.FuncDecl:
		if node.Recv != nil && g.function(node) != nil && !hasSlot(g.function(node)) {
			return g.symbols[baseName(node.Recv.List[0].Type)] + "." + node.Name.Name
		}
	}
	return ""
}

// typeName is the name of one of the notebook's types in a whole program, where all its definitions meet.
func (g *generator) typeName(obj *types.TypeName) string {
	switch {
	case obj.IsAlias():
		meaning := exactWriter(func(t *types.Named) string { return g.symbols[plainName(t)] }).text(obj.Type())
		return fmt.Sprint(obj.Name(), mark, "old", g.scope.number("alias "+meaning))
	case strings.Contains(obj.Name(), mark): // retired
		return obj.Name() + g.suffix
	}
	return cmp.Or(g.symbols[obj.Name()], obj.Name())
}

// wholeName renames what only a whole program renames, and returns "" for anything else.
func (g *generator) wholeName(obj types.Object) string {
	if field, ok := obj.(*types.Var); ok && field.Embedded() { // it is called as its type is
		t := field.Type()
		if pointer, ok := t.(*types.Pointer); ok {
			t = pointer.Elem()
		}
		if named, ok := t.(interface{ Obj() *types.TypeName }); ok {
			obj = named.Obj()
		}
	}
	if obj != nil && obj.Parent() == g.pkg.Scope() {
		switch obj := obj.(type) {
		case *types.TypeName:
			return g.typeName(obj)
		case *types.Const:
			return obj.Name() + g.suffix
		}
	}
	return ""
}

// Whole returns the cell as a program for the go command, which first makes the values that it needs.
func (p *Program) Whole() []byte {
	source, _ := p.assemble(p.journal, 0, len(p.steps), "Serve(nil)", func(file string) (string, error) {
		return fmt.Sprintf("%s.Stored(%q)", cellHandle, file), nil
	})
	return source
}

// Alone returns a program that needs no kernel, for the statement after those kept. It holds its own copies of the stored values.
func (p *Program) Alone(kept []wire.Kept, values string) ([]byte, error) {
	last := min(len(kept)+1, len(p.steps))
	for len(kept) > 0 && kept[len(kept)-1].Open {
		kept = kept[:len(kept)-1]
	}
	j := p.journal.clone()
	j.record(p.chunk, p.steps, kept, len(kept))
	return p.assemble(j, len(kept), last, "Alone()", func(file string) (string, error) {
		data, err := os.ReadFile(filepath.Join(values, file))
		return fmt.Sprintf("[]byte(%q)", data), err
	})
}

// assemble writes the program for the cell's statements from first up to last. stored gives the expression for a file's content.
func (p *Program) assemble(j *journal, first, last int, entry string, stored func(file string) (string, error)) ([]byte, error) {
	// What stands in the place of each statement, by chunk.
	bodies := map[*chunk][]string{}
	body := func(c *chunk) []string {
		if bodies[c] == nil {
			bodies[c] = append(slices.Clone(c.standIns), "")
		}
		return bodies[c]
	}
	_, needs := j.plan(p.steps[first:last])
	for _, u := range j.trace(needs) {
		b := body(u.chunk)
		for i, k := range u.kept {
			if at := u.from + i; u.again {
				b[at] = fmt.Sprintf("%s.Again(\"%d-%d\", %q, %t);%s;", cellHandle, u.chunk.number, at, k.Dir, k.Stopped, u.chunk.statements[at])
				for _, place := range slices.Sorted(maps.Keys(k.Digests)) {
					b[at] += fmt.Sprintf("%s.Compare(%q, %q, %d);", cellHandle, place, j.homes[place].name, k.Digests[place])
				}
			}
		}
		for _, file := range []struct {
			name   string
			places []string
		}{{wire.FlatFile, u.flat}, {wire.LinkedFile, u.linked}} {
			if len(file.places) == 0 {
				continue
			}
			data, err := stored(path.Join(u.folder, file.name))
			if err != nil {
				return nil, err
			}
			b[u.from+max(0, len(u.kept)-1)] += fmt.Sprintf(`%s.Load(%s, "%s");`, cellHandle, data, strings.Join(file.places, `", "`))
			for _, place := range file.places {
				body(j.homes[place].chunk)
			}
		}
	}
	b := body(p.chunk)
	copy(b[first:last], p.chunk.statements[first:last])
	b[first] = cellHandle + ".Begin();" + b[first]
	return p.join(bodies, entry), nil
}

// join puts the chunks together, each with its body.
func (p *Program) join(bodies map[*chunk][]string, entry string) []byte {
	scope, imports, common := p.analysis.scope, map[string]string{}, map[string]string{}
	worker := scope.importAs(imports, builtIn[workerName])
	var code, calls strings.Builder
	for _, c := range slices.SortedFunc(maps.Keys(bodies), func(x, y *chunk) int { return x.number - y.number }) {
		maps.Copy(imports, c.imports)
		maps.Copy(common, c.common)
		code.WriteString(resetLines + c.own + resetLines + c.start)
		for i, between := range c.between {
			code.WriteString(between + "\n" + bodies[c][i] + "\n")
		}
		code.WriteString("}\n")
		fmt.Fprintf(&calls, "%s%s(c)\n", cellFunction, suffixOf(c.number))
	}
	for _, name := range slices.Sorted(maps.Keys(common)) {
		code.WriteString(resetLines + common[name])
	}
	code.WriteString(resetLines + "func main() {\n")
	if p.showsValue {
		fmt.Fprintf(&code, "%s.Rich = %s.Bundle\n", worker, scope.importAs(imports, censusPath+"/kernel/internal/rich"))
	}
	fmt.Fprintf(&code, "%s.Register(func(c *%[1]s.Cell) {\n%s})\n%[1]s.%[3]s\n}\n", worker, &calls, entry)
	maps.DeleteFunc(imports, func(name, _ string) bool { return !strings.Contains(code.String(), name+".") })
	for _, path := range slices.Concat(scope.blankImports, p.analysis.cell.blankImports()) {
		imports["_ "+path] = path
	}
	return []byte("package main\n" + importLines(imports) + code.String())
}

func suffixOf(number int) string { return fmt.Sprint(mark, "in", number) }

// blankImports are those that a cell has for their side effects.
func (c *Cell) blankImports() (paths []string) {
	for _, spec := range c.imports {
		if spec.name == "_" {
			paths = append(paths, spec.path)
		}
	}
	return paths
}
