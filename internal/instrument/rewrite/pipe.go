package rewrite

// The standard library calls the methods of a pipe where no probe can be put. So the types
// that io.Pipe returns are replaced by those of package probe, wherever they are named.

import (
	"go/ast"
	"go/token"
	"go/types"
)

// An edit replaces a range of the original text, in every copy that is made of it.
type edit struct {
	from, to token.Pos
	text     string
}

// UsesPipes reports whether a package names io.Pipe or its types.
func UsesPipes(info *types.Info) bool {
	for _, object := range info.Uses {
		if isPipeType(object) || isOfPackageIO(object) && object.Name() == "Pipe" {
			return true
		}
	}
	return false
}

func isOfPackageIO(object types.Object) bool {
	return object != nil && object.Pkg() != nil && object.Pkg().Path() == "io"
}

func isPipeType(object types.Object) bool {
	return isOfPackageIO(object) && (object.Name() == "PipeReader" || object.Name() == "PipeWriter")
}

// replacePipeTypes adds the edits for the file, in order.
func (r *rewriter) replacePipeTypes() {
	replace := func(name ast.Node, e edit) {
		r.trailer += "var _ " + r.source(name) + "\n" // the import may have no other use
		r.edits = append(r.edits, e)
	}
	ast.Inspect(r.syntax, func(n ast.Node) bool {
		switch n := n.(type) {
		case *ast.SelectorExpr:
			if isPipeType(r.info.Uses[n.Sel]) {
				replace(n, edit{n.X.Pos(), n.X.End(), probe})
				return false
			}
		case *ast.Ident: // after an import with a dot
			if isPipeType(r.info.Uses[n]) {
				replace(n, edit{n.Pos(), n.End(), probe + "." + n.Name})
			}
		}
		return true
	})
}
