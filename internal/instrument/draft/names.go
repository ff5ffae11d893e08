package draft

import (
	"fmt"
	"go/ast"
	"go/format"
	"go/parser"
	"go/token"
	"go/types"
	"maps"
	"path"
	"slices"
	"strconv"
	"strings"
)

// locals are the variables of the generated code, which no import may be named like.
var locals = strings.Fields("t m k v a b n ok old err got key value number yield producer consumer owner setup")

// A namer spells types and functions for one file, and keeps track of its imports.
type namer struct {
	pkg     *types.Package    // under test
	inside  bool              // the file belongs to pkg
	imports map[string]string // the path for each name
	types   map[string]string // the declaration of each type of the file's own

	declared *declarations // of pkg
}

func newNamer(pkg *types.Package, declared *declarations, inside bool) *namer {
	return &namer{pkg: pkg, declared: declared, inside: inside, imports: map[string]string{}, types: map[string]string{}}
}

// free returns the name, with a number if the package that the file belongs to has it.
func (n *namer) free(name string) string {
	free := name
	for i := 2; n.inside && n.pkg.Scope().Lookup(free) != nil; i++ {
		free = name + strconv.Itoa(i)
	}
	return free
}

// imported returns the name by which the file knows a package.
func (n *namer) imported(importPath, name string) string {
	local := n.free(name)
	for i := 2; slices.Contains(locals, local) || n.imports[local] != "" && n.imports[local] != importPath; i++ {
		local = n.free(name + strconv.Itoa(i))
	}
	n.imports[local] = importPath
	return local
}

// ref spells a member of a package whose name ends its path.
func (n *namer) ref(importPath, member string) string {
	return n.imported(importPath, path.Base(importPath)) + "." + member
}

func (n *namer) qualifier(pkg *types.Package) string {
	if n.inside && pkg == n.pkg {
		return ""
	}
	return n.imported(pkg.Path(), pkg.Name())
}

func (n *namer) typ(t types.Type) string {
	if t == types.Typ[types.UnsafePointer] {
		return n.ref("unsafe", "Pointer")
	}
	return strings.ReplaceAll(types.TypeString(t, n.qualifier), "interface{}", "any")
}

// object spells a function or a type, with its type arguments.
func (n *namer) object(obj types.Object, args []types.Type) string {
	text := strings.TrimPrefix(n.qualifier(obj.Pkg())+"."+obj.Name(), ".")
	if len(args) == 0 {
		return text
	}
	var spelt []string
	for _, t := range args {
		spelt = append(spelt, n.typ(t))
	}
	return text + "[" + strings.Join(spelt, ", ") + "]"
}

// sees reports whether the file can use a function, a type, a field or a method.
func (n *namer) sees(obj types.Object) bool {
	return obj.Exported() || obj.Pkg() == nil || n.inside && obj.Pkg() == n.pkg
}

// spells reports whether the file can name a type.
func (n *namer) spells(t types.Type) bool {
	switch t := t.(type) {
	case interface{ Obj() *types.TypeName }:
		pkg := t.Obj().Pkg()
		return n.sees(t.Obj()) && (pkg == nil || pkg == n.pkg || n.inside || !strings.Contains(pkg.Path()+"/", "/internal/"))
	case *types.Map:
		return n.spells(t.Key()) && n.spells(t.Elem())
	case interface{ Elem() types.Type }:
		return n.spells(t.Elem())
	default:
		return true
	}
}

func (n *namer) spellsAll(all []types.Type) bool {
	return !slices.ContainsFunc(all, func(t types.Type) bool { return !n.spells(t) })
}

// file returns a formatted file with the declarations, and the types and imports that they use.
func (n *namer) file(packageName, declarations string) ([]byte, error) {
	for _, name := range slices.Sorted(maps.Keys(n.types)) {
		if strings.Contains(declarations, name) {
			declarations += n.types[name]
		}
	}
	clause := "package " + packageName + "\n\n"
	syntax, err := parser.ParseFile(token.NewFileSet(), "", clause+declarations, parser.SkipObjectResolution)
	if err != nil {
		return nil, fmt.Errorf("drafting a test: %w", err)
	}
	used := map[string]bool{}
	for node := range ast.Preorder(syntax) {
		if selector, ok := node.(*ast.SelectorExpr); ok {
			used[types.ExprString(selector.X)] = true
		}
	}
	var standard, others string
	for _, name := range slices.Sorted(maps.Keys(n.imports)) {
		if !used[name] {
			continue
		}
		importPath := n.imports[name]
		line := strconv.Quote(importPath) + "\n"
		if name != path.Base(importPath) {
			line = name + " " + line
		}
		if strings.Contains(importPath, ".") || importPath == n.pkg.Path() {
			others += line
		} else {
			standard += line
		}
	}
	return format.Source(fmt.Appendf(nil, "%simport (\n%s\n%s)\n\n%s", clause, standard, others, declarations))
}
