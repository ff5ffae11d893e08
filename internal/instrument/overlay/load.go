package overlay

import (
	"errors"
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"golang.org/x/tools/go/packages"

	"github.com/forepass/forepass/internal/instrument/rewrite"
)

// containers lists the standard packages that are instrumented if other code imports
// them. container/heap need not be: it touches memory only through the caller's methods.
var containers = []string{"container/list", "container/ring"}

// internal starts the paths of forepass's internal packages.
const internal = "github.com/forepass/forepass/internal/"

// loadProgram returns the packages to instrument, with their syntax and types: the
// tests and all that they import, but for most of the standard library, packages that
// use cgo, and those that the probes themselves are made of.
//
// All types come from source, so that nothing is compiled both as it is and rewritten.
func (b *builder) loadProgram() ([]*packages.Package, error) {
	own, err := b.list([]string{"-deps"}, []string{path.Dir(rewrite.ProbePath)})
	if err != nil {
		return nil, fmt.Errorf("this module must require the forepass library; "+
			"run 'go get github.com/forepass/forepass' and 'go mod tidy': %w", err)
	}
	isOwn := func(pkg string) bool {
		isSubject := strings.Contains(pkg, "/testdata/") || strings.HasSuffix(pkg, "_test") // of forepass's own tests
		return slices.Contains(own, pkg) || strings.HasPrefix(pkg, internal) && !isSubject
	}
	env, err := b.goCommand("env", "GOROOT", "GOMODCACHE")
	if err != nil {
		return nil, err
	}
	goroot, moduleCache := env[0], env[1]
	roots, err := packages.Load(&packages.Config{
		Context: b.ctx, Dir: b.args.Dir, BuildFlags: b.args.Build, Tests: true,
		Mode:      packages.LoadAllSyntax | packages.NeedModule,
		ParseFile: parserFor(filepath.Join(goroot, "src")),
	}, b.args.Packages...)
	if err != nil {
		return nil, err
	}
	canOverlayStandard := !below(moduleCache, goroot) // a toolchain may be in the module cache
	var pkgs []*packages.Package
	for pkg := range packages.Postorder(roots) {
		isTestMain := pkg.Name == "main" && strings.HasSuffix(pkg.ID, ".test")
		switch {
		case isStandard(pkg), isTestMain, isOwn(pkg.PkgPath):
		case usesCgo(pkg):
			b.realPipes = b.realPipes || rewrite.UsesPipes(pkg.TypesInfo)
		case len(pkg.Errors) > 0:
			return nil, buildError(pkg.Errors[0])
		default:
			pkgs = append(pkgs, pkg)
			for _, name := range containers {
				container := pkg.Imports[name]
				if container != nil && canOverlayStandard && !isOwn(name) && !slices.Contains(pkgs, container) {
					pkgs = append(pkgs, container)
				}
			}
		}
	}
	return pkgs, nil
}

// isStandard reports whether a package is of the standard library. Files that are named on
// the command line are in no module either, and nor is a package that was not found.
func isStandard(pkg *packages.Package) bool {
	return pkg.Module == nil && len(pkg.GoFiles) > 0 && !strings.HasPrefix(pkg.PkgPath, "command-line-arguments")
}

func buildError(e packages.Error) BuildError {
	if e.Pos == "" {
		return BuildError{errors.New(e.Msg)} // without the dash that stands for a position
	}
	return BuildError{e}
}

// parserFor returns a parser that drops the bodies of the functions below the
// directory of the standard library, where only declarations are of use.
func parserFor(standard string) func(*token.FileSet, string, []byte) (*ast.File, error) {
	return func(fset *token.FileSet, name string, src []byte) (*ast.File, error) {
		if !below(standard, name) || below(filepath.Join(standard, "container"), name) {
			return parser.ParseFile(fset, name, src, parser.ParseComments|parser.SkipObjectResolution)
		}
		file, err := parser.ParseFile(fset, name, src, parser.SkipObjectResolution)
		for _, decl := range file.Decls {
			if f, ok := decl.(*ast.FuncDecl); ok {
				f.Body = nil
			}
		}
		return file, err
	}
}

func below(dir, name string) bool { return strings.HasPrefix(name, dir+string(filepath.Separator)) }

func usesCgo(pkg *packages.Package) bool { return !slices.Equal(pkg.GoFiles, pkg.CompiledGoFiles) }
