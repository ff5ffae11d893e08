package draft

import (
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"strings"

	"github.com/forepass/forepass/internal/engine/mapop"
)

// Promising reports whether the Go files of a package declare a type with methods that
// are named as a lookup and as a way to add a key, or as those of a queue or the like. It needs
// no types, and so none of the package's dependencies.
func Promising(files []string) bool {
	looksUp, adds := map[string]bool{}, map[string]bool{}
	for _, name := range files {
		file, err := parser.ParseFile(token.NewFileSet(), name, nil, parser.SkipObjectResolution)
		if err != nil {
			continue
		}
		for _, decl := range file.Decls {
			f, ok := decl.(*ast.FuncDecl)
			if !ok || f.Recv.NumFields() == 0 || !f.Name.IsExported() {
				continue
			}
			if hasWord(f.Name.Name, usualMethods) {
				return true
			}
			receiver, _, _ := strings.Cut(strings.TrimPrefix(types.ExprString(f.Recv.List[0].Type), "*"), "[")
			for _, r := range roles() {
				if r.rank(f.Name.Name) >= 0 && f.Type.Params.NumFields() > 0 {
					looksUp[receiver] = looksUp[receiver] || r.kind.Change == mapop.Keep
					adds[receiver] = adds[receiver] || r.kind.Change == mapop.Store
				}
			}
			if looksUp[receiver] && adds[receiver] {
				return true
			}
		}
	}
	return false
}
