package judge_test

// This file turns the programs of $GOROOT/test into packages, so that one link serves many.

import (
	"errors"
	"fmt"
	"go/ast"
	"go/build"
	"go/parser"
	"go/token"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

// A program must exit with status 0, having printed its output.
type program struct {
	name   string // such as chan/fifo.go
	source string // of a package prog, whose JudgedMain does what the program does
	output string
}

// pkg returns the directory of the program's package.
func (p program) pkg() string {
	return "p_" + strings.NewReplacer("/", "_", ".", "_").Replace(p.name)
}

// A tally has the names of programs, by what came of them.
type tally map[string][]string

func (t tally) add(outcome, name string) { t[outcome] = append(t[outcome], name) }

var (
	recipe = regexp.MustCompile(`(?m)^// run( .*)?$`)
	// qualifier matches the package in a name such as main.T, which some programs print.
	qualifier = regexp.MustCompile(`\bmain\.([^g]|g[^o])`)
	initFunc  = regexp.MustCompile(`(?m)^func init\(\)`)
)

// readPrograms returns the programs below dir whose recipe is "run".
func readPrograms(t *testing.T, dir string, leftOut tally) (programs []program) {
	t.Helper()
	for _, sub := range []string{".", "abi", "chan", "dwarf", "fixedbugs", "interface", "ken", "typeparam", "typeparam/mdempsky"} {
		paths, err := filepath.Glob(filepath.Join(dir, sub, "*.go"))
		check(t, err)
		for _, path := range paths {
			source, err := os.ReadFile(path)
			check(t, err)
			header, _, _ := strings.Cut(string(source), "\npackage ")
			words := recipe.FindStringSubmatch(header)
			if words == nil {
				continue
			}
			name := filepath.ToSlash(filepath.Join(sub, filepath.Base(path)))
			if why := obstacle(t, path, words[1]); why != "" {
				leftOut.add("left out: "+why, name)
				continue
			}
			output, err := os.ReadFile(strings.TrimSuffix(path, ".go") + ".out")
			if !errors.Is(err, fs.ErrNotExist) {
				check(t, err)
			}
			programs = append(programs, program{name, asPackage(string(source)), renamed(string(output))})
		}
	}
	return programs
}

// obstacle says why a program cannot be one of a batch, or returns "".
func obstacle(t *testing.T, path, arguments string) string {
	t.Helper()
	matches, err := build.Default.MatchFile(filepath.Split(path))
	check(t, err)
	if !matches {
		return "is for another platform or experiment"
	}
	if strings.TrimSpace(arguments) != "" {
		return "needs flags, arguments or further files"
	}
	file, err := parser.ParseFile(token.NewFileSet(), path, nil, parser.SkipObjectResolution)
	check(t, err)
	for _, spec := range file.Imports {
		switch spec.Path.Value {
		case `"C"`, `"runtime/cgo"`:
			return "uses cgo"
		case `"os/exec"`:
			return "tests another process, such as the compiler"
		}
	}
	for _, decl := range file.Decls {
		if f, ok := decl.(*ast.FuncDecl); ok && f.Body == nil {
			return "links to the runtime's own functions"
		}
	}
	return ""
}

func renamed(text string) string { return qualifier.ReplaceAllString(text, "prog.$1") }

// asPackage keeps each line in its place. The init functions wait for JudgedMain, so that they
// do not run along with another program.
func asPackage(source string) string {
	source = renamed(strings.Replace(source, "\npackage main", "\npackage prog", 1))
	var calls []string
	source = initFunc.ReplaceAllStringFunc(source, func(string) string {
		calls = append(calls, fmt.Sprintf("judgedInit%d()", len(calls)))
		return "func " + calls[len(calls)-1]
	})
	return source + "\nfunc JudgedMain() { " + strings.Join(append(calls, "main()"), "; ") + " }\n"
}
