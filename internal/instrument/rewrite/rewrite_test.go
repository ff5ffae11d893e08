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

// Each comment names the probe that its line must call, or says none. What the
// rewritten code does is tested in package overlay, which can build it.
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

var pairs chan [2]int

func f[K any](n *node[K], c chan int, word *int32) K {
	n.Lock()                   // Mutex
	defer n.Unlock()           // Mutex
	n.count.Add(1)             // AtomicInteger
	_ = atomic.LoadInt32(word) // Load
	for n.next != nil {        // Read
		n.next = nil           // To
	}
	n.next, *word = n, 1 // To
	go f(n, c, word)     // Go
	c <- 1               // Send
	for v := range c {   // RangeChan
		*word += int32(v) // To
		v++ // none
	}
	for range <-pairs { // Receive
	}
	time.Sleep(1) // Sleep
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
	rewritten := func() string {
		program := rewrite.NewProgram([]*packages.Package{pkg}, func(string) bool { return false })
		text, err := program.File(pkg, pkg.Syntax[0])
		if err != nil {
			t.Fatal(err)
		}
		return string(text)
	}
	text := rewritten()
	typeCheck(t, imports, text)
	checkLines(t, strings.Split(text, "\n"))
	if rewritten() != text {
		t.Error("the text differs from one time to the next, which defeats the build cache")
	}
}

var expectation = regexp.MustCompile(`// (\w+)$`)

func checkLines(t *testing.T, lines []string) {
	t.Helper()
	for i, original := range strings.Split(source, "\n") {
		m := expectation.FindStringSubmatch(original)
		if m == nil {
			continue
		}
		ok := strings.Contains(lines[i], "_forepass."+m[1]+"(")
		if m[1] == "none" {
			ok = !strings.Contains(lines[i], "_forepass")
		}
		if !ok {
			t.Errorf("line %d is\n%s\nand was\n%s", i+1, lines[i], original)
		}
	}
}
