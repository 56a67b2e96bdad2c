package cell

import (
	"fmt"
	"go/types"
	"maps"
	"regexp"
	"slices"
	"strings"
)

var holdsRule = regexp.MustCompile(regexp.QuoteMeta(censusPath) + `/countsim\.(Protocol|Model|Rule)\b`)

// ruleNotes warns of protocols that keep a function or a constant which the cell defines anew.
func (a *analysis) ruleNotes() (notes []string) {
	for _, d := range a.cell.decls {
		for _, name := range d.names {
			if old := a.scope.decls[name]; old == nil || old.text == d.text {
				continue
			}
			var stale []string
			for _, holder := range slices.Sorted(maps.Keys(a.variables)) {
				v := a.variables[holder]
				code := a.scope.journal.code[v.place()]
				if code != nil && code.fixed[name] && holdsRule.MatchString(v.typ.String()) && !slices.Contains(a.defines, holder) {
					stale = append(stale, holder)
				}
			}
			if len(stale) > 0 {
				notes = append(notes, fmt.Sprintf("the earlier %s is still in %s: define that again to use the new one.", name, strings.Join(stale, " and ")))
			}
		}
	}
	return notes
}

// methodSetNotes warns that a value inside an interface is stuck with the methods that its type had then.
func (a *analysis) methodSetNotes() (notes []string) {
	var holders []string
	for _, name := range slices.Sorted(maps.Keys(a.variables)) {
		w := exactWriter(plainName)
		w.text(a.variables[name].typ)
		for _, part := range notebookTypes(a.variables[name].typ, false) {
			w.definition(part)
		}
		if w.hasInterface && !slices.Contains(a.defines, name) {
			holders = append(holders, name)
		}
	}
	for _, named := range a.namedTypes() {
		before := a.scope.latest[a.scope.layout(named)]
		if len(holders) > 0 && before != nil && !strings.Contains(plainName(named), mark) && a.scope.methodSet(before) != a.scope.methodSet(named) {
			notes = append(notes, fmt.Sprintf("%s has other methods now. A %[1]s already inside an interface (in %s) keeps the old ones, and does not match .(%[1]s): make it again.",
				plainName(named), strings.Join(holders, ", ")))
		}
	}
	return notes
}

func (s *Scope) methodSet(t *types.Named) string {
	var methods []string
	for method := range t.Methods() {
		_, pointer := types.Unalias(method.Signature().Recv().Type()).(*types.Pointer)
		methods = append(methods, fmt.Sprintln(method.Name(), pointer, s.layoutText(method.Signature())))
	}
	slices.Sort(methods)
	return strings.Join(methods, "")
}
