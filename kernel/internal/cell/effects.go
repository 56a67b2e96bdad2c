package cell

import (
	"fmt"
	"go/ast"
	"go/token"
	"go/types"
	"maps"
	"slices"
	"strings"
)

// A set holds the names of places, where a notebook has state. The first letter gives the kind:
//
//	v3      the variable with that storage
//	s5      the function or method in that slot; g… is a generic one, which has no slot
//	x…      state that cannot be stored: the flags, a goroutine, a variable that is not kept
type set map[string]bool

const flagsPlace = "xflags"

func setOf(places []string) set {
	s := set{}
	s.add(places...)
	return s
}

func (s set) sorted() []string { return slices.Sorted(maps.Keys(s)) }

func (s set) add(names ...string) {
	for _, name := range names {
		s[name] = true
	}
}

func (s set) remove(names ...string) {
	for _, name := range names {
		delete(s, name)
	}
}

func (v *variable) place() string { return fmt.Sprint("v", v.storage) }

// effects are what some code may do. They err towards too much, which costs only time.
type effects struct {
	reads     set // all that it uses, with what it writes
	writes    set
	addressed set // the writes after which something else may point to the variable
	fixed     set // by the user's names: the functions and constants that a value made here keeps as they are now
	spawns    bool
}

func newEffects() *effects { return &effects{set{}, set{}, set{}, set{}, false} }

// include takes nil for nothing.
func (e *effects) include(other *effects) {
	if other != nil {
		maps.Copy(e.reads, other.reads)
		maps.Copy(e.writes, other.writes)
		maps.Copy(e.addressed, other.addressed)
		maps.Copy(e.fixed, other.fixed)
		e.spawns = e.spawns || other.spawns
	}
}

// effectsOf returns what root does when it runs, and the part of that which it may leave
// in a value, to be done again when the value is used: its closures, and the functions that it names.
func (g *generator) effectsOf(root ast.Node) (now, later *effects) {
	now, later = newEffects(), newEffects()
	declaration, _ := root.(*ast.FuncDecl)
	ast.PreorderStack(root, nil, func(node ast.Node, stack []ast.Node) bool {
		e := now
		if slices.ContainsFunc(stack, func(n ast.Node) bool { _, ok := n.(*ast.FuncLit); return ok }) {
			e = later
		}
		switch node := node.(type) {
		case *ast.GoStmt:
			e.spawns = true
		case *ast.FuncLit:
			if declaration != nil {
				later.fixed.add(declaration.Name.Name)
			}
		case *ast.Ident:
			switch obj := g.info.Uses[node].(type) {
			case *types.Var:
				if !g.kept[node] || g.variables[obj] == nil {
					g.useVariable(obj, node, stack, e, later)
				}
			case *types.TypeName:
				g.useMethods(obj.Type(), later)
			case *types.Const:
				if obj.Parent() == g.pkg.Scope() && (e == later || declaration != nil && g.escaping[g.info.Defs[declaration.Name]]) {
					later.fixed.add(obj.Name())
				}
			case *types.Func:
				useLibrary(obj, e)
				if isOwn(obj) {
					later.reads.add(g.scope.functionPlace(obj))
				}
				if obj.Parent() == g.pkg.Scope() && !isCalled(node, stack) {
					later.fixed.add(obj.Name())
				}
			}
		}
		return true
	})
	now.include(later)
	return now, later
}

func (s *Scope) functionPlace(f *types.Func) string {
	if f = f.Origin(); !hasSlot(f) {
		return "g" + f.FullName()
	}
	return strings.TrimPrefix(s.slot(f).name, mark)
}

func hasSlot(f *types.Func) bool {
	return f.Signature().TypeParams().Len()+f.Signature().RecvTypeParams().Len() == 0
}

// useMethods adds all that a library might call through an interface.
func (g *generator) useMethods(t types.Type, e *effects) {
	for _, named := range notebookTypes(t, true) {
		for method := range named.Methods() {
			e.reads.add(g.scope.functionPlace(method))
		}
	}
}

func useLibrary(f *types.Func, e *effects) {
	switch name := f.FullName(); {
	case name == "(*sync.WaitGroup).Go", name == "time.AfterFunc", strings.HasSuffix(name, "errgroup.Group).Go"):
		e.spawns = true
	case strings.HasPrefix(name, "flag."), name == builtIn[workerName]+".ParseFlags":
		e.reads.add(flagsPlace)
		e.writes.add(flagsPlace)
	}
}

func (g *generator) useVariable(obj *types.Var, ident *ast.Ident, stack []ast.Node, e, later *effects) {
	v := g.variables[obj]
	if v == nil {
		if place := g.unkept[obj]; place != "" {
			e.reads.add(place)
			e.writes.add(place)
		}
		return
	}
	e.reads.add(v.place())
	g.useMethods(v.typ, later)
	writes, addresses := g.changes(ident, stack)
	if writes {
		e.writes.add(v.place())
	}
	if addresses {
		e.addressed.add(v.place())
	}
}

// changes reports whether a use of a variable may change it or what it points to, now or through
// a copy of a pointer in it, and whether it takes an address. stack leads to ident.
func (g *generator) changes(ident *ast.Ident, stack []ast.Node) (writes, addresses bool) {
	// part is as much of x.f[i] as there is.
	var part ast.Expr = ident
	for len(stack) > 0 && g.selects(stack[len(stack)-1], part) {
		part, stack = stack[len(stack)-1].(ast.Expr), stack[:len(stack)-1]
	}
	t := g.info.TypeOf(part)
	if t == nil {
		return true, false
	}
	_, isPointer := t.Underlying().(*types.Pointer)
	safe := isSafeToCopy(t) || neverChanges(g.info.TypeOf(ident))
	switch parent := stack[len(stack)-1].(type) {
	case *ast.AssignStmt:
		return !safe || slices.Contains(parent.Lhs, part), false
	case *ast.IncDecStmt:
		return true, false
	case *ast.UnaryExpr:
		return !safe || parent.Op == token.AND, parent.Op == token.AND
	case *ast.SliceExpr:
		if _, isArray := t.Underlying().(*types.Array); isArray {
			return true, true
		}
	case *ast.SelectorExpr: // of a method
		if method, ok := g.info.Uses[parent.Sel].(*types.Func); ok && !isPointer {
			if _, takesAddress := types.Unalias(method.Signature().Recv().Type()).(*types.Pointer); takesAddress {
				return true, true
			}
		}
	case *ast.RangeStmt:
		return parent.X != part || !safe && !hasSafeElements(t), false
	case *ast.BinaryExpr, *ast.ExprStmt:
		return false, false
	case *ast.CallExpr:
		return !safe && (parent.Fun == part || !g.onlyLooks(parent)), false
	}
	return !safe, false
}

// selects reports whether node is a field, an element or the target of x.
func (g *generator) selects(node ast.Node, x ast.Expr) bool {
	switch node := node.(type) {
	case *ast.ParenExpr, *ast.StarExpr:
		return true
	case *ast.IndexExpr:
		return node.X == x
	case *ast.SelectorExpr:
		_, isField := g.info.Uses[node.Sel].(*types.Var)
		return isField
	}
	return false
}

// onlyLooks recognises the calls that leave their arguments as they are.
func (g *generator) onlyLooks(call *ast.CallExpr) bool {
	if builtin, ok := g.info.Uses[calleeIdent(call.Fun)].(*types.Builtin); ok {
		return builtin.Name() == "len" || builtin.Name() == "cap"
	}
	f := g.callee(call)
	return f != nil && slices.ContainsFunc([]string{"fmt.Print", "fmt.Sprint", censusPath + "/kernel/nb.", censusPath + "/countsim.Run"},
		func(prefix string) bool { return strings.HasPrefix(f.FullName(), prefix) })
}

// isFlat reports whether a value of type t shares no memory that can change.
func isFlat(t types.Type) bool {
	switch t := t.Underlying().(type) {
	case *types.Basic:
		return t.Kind() != types.UnsafePointer
	case *types.Array:
		return isFlat(t.Elem())
	case *types.Struct:
		return !slices.ContainsFunc(slices.Collect(t.Fields()), func(f *types.Var) bool { return !isFlat(f.Type()) })
	}
	return false
}

func isSafeToCopy(t types.Type) bool { return isFlat(t) || neverChanges(t) }

func hasSafeElements(t types.Type) bool {
	switch t := t.Underlying().(type) {
	case *types.Slice:
		return isSafeToCopy(t.Elem())
	case *types.Map:
		return isSafeToCopy(t.Key()) && isSafeToCopy(t.Elem())
	}
	return false
}

// neverChanges recognises census's values that only an assignment changes. They cannot be
// stored, and without this every statement that had looked at one would run again with it.
func neverChanges(t types.Type) bool {
	return isOutcome(t) || t.String() == censusPath+"/countsim.Protocol"
}

func isOutcome(t types.Type) bool {
	return t.String() == "*"+censusPath+"/countsim.Result" || t.String() == "*"+censusPath+"/kernel/nb.Chart"
}
