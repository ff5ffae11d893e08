package rewrite_test

import (
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"golang.org/x/tools/go/packages"

	"github.com/forepass/forepass/internal/instrument/rewrite"
)

// Each comment names the probe that its line must call, with a + if only in a
// package that is rewritten in full, or says none.
const source = `package p

import (
	"sync"
	"sync/atomic"
	"time"
)

type node[K any] struct {
	sync.Mutex
	key   K
	next  *node[K]
	count atomic.Int32
}

func f[K any](n *node[K], c chan int, word *int32) K {
	n.Lock()                   // Mutex
	defer n.Unlock()           // Mutex
	n.count.Add(1)             // ModifyMethod
	_ = atomic.LoadInt32(word) // Load
	for n.next != nil {        // +Read
		n.next = nil           // +Set
	}
	n.next, *word = n, 1 // +Later
	go f(n, c, word)     // Go
	c <-                 // Send
		1
	for range c { // Receive
	}
	select { // Select
	case v := <-c:
		*word += int32(v) // +Write
	default:
		time.Sleep(1) // Sleep
	}
	return n.key // none
}
`

// An importer has packages by their path.
type importer map[string]*types.Package

func (i importer) Import(path string) (*types.Package, error) { return i[path], nil }

// typeCheck writes text to a file, and loads that as a package.
func typeCheck(t *testing.T, imports importer, text string) *packages.Package {
	t.Helper()
	path := filepath.Join(t.TempDir(), "p.go")
	if err := os.WriteFile(path, []byte(text), 0o666); err != nil {
		t.Fatal(err)
	}
	fset := token.NewFileSet()
	file, err := parser.ParseFile(fset, path, nil, parser.ParseComments)
	if err != nil {
		t.Fatalf("%v in\n%s", err, text)
	}
	info := &types.Info{
		Types:      map[ast.Expr]types.TypeAndValue{},
		Defs:       map[*ast.Ident]types.Object{},
		Uses:       map[*ast.Ident]types.Object{},
		Instances:  map[*ast.Ident]types.Instance{},
		Selections: map[*ast.SelectorExpr]*types.Selection{},
	}
	files := []*ast.File{file}
	pkg, err := (&types.Config{Importer: imports}).Check("p", fset, files, info)
	if err != nil {
		t.Fatalf("%v in\n%s", err, text)
	}
	return &packages.Package{PkgPath: "p", Fset: fset, Syntax: files, Types: pkg, TypesInfo: info}
}

func TestRewrittenSourceCompilesAndKeepsItsLines(t *testing.T) {
	config := &packages.Config{Mode: packages.NeedName | packages.NeedTypes}
	loaded, err := packages.Load(config, rewrite.ProbePath, "sync", "sync/atomic", "time")
	if err != nil {
		t.Fatal(err)
	}
	imports := importer{}
	for _, pkg := range loaded {
		imports[pkg.PkgPath] = pkg.Types
	}
	pkg := typeCheck(t, imports, source)
	for _, inFull := range []bool{false, true} {
		files, err := rewrite.NewProgram([]*packages.Package{pkg}).Package(pkg, inFull)
		if err != nil || len(files) != 1 {
			t.Fatalf("got %d files, %v", len(files), err)
		}
		for _, text := range files {
			typeCheck(t, imports, string(text))
			checkLines(t, strings.Split(string(text), "\n"), inFull)
		}
	}
}

var expectation = regexp.MustCompile(`// (\+?)(\w+)$`)

func checkLines(t *testing.T, lines []string, inFull bool) {
	t.Helper()
	for i, original := range strings.Split(source, "\n") {
		m := expectation.FindStringSubmatch(original)
		if m == nil {
			continue
		}
		ok := strings.Contains(lines[i], "_forepass."+m[2]+"(")
		if m[2] == "none" || m[1] == "+" && !inFull {
			ok = lines[i] == original
		}
		if !ok {
			t.Errorf("in full %v, line %d is\n%s\nand was\n%s", inFull, i+1, lines[i], original)
		}
	}
}
