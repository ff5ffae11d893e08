package draft_test

import (
	"fmt"
	"go/ast"
	"go/importer"
	"go/parser"
	"go/token"
	"go/types"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"golang.org/x/tools/go/packages"

	"github.com/forepass/forepass/internal/instrument/draft"
)

var standard = importer.Default()

// importing is a types.Importer of one package and the standard library.
type importing struct{ pkg *types.Package }

func (i importing) Import(path string) (*types.Package, error) {
	if i.pkg != nil && path == i.pkg.Path() {
		return i.pkg, nil
	}
	return standard.Import(path)
}

// compile checks the types of a package's files, which may import another.
func compile(t *testing.T, path string, imported *types.Package, sources ...string) *packages.Package {
	t.Helper()
	fset := token.NewFileSet()
	var files []*ast.File
	for _, source := range sources {
		file, err := parser.ParseFile(fset, "", source, parser.ParseComments)
		if err != nil {
			t.Fatal(err)
		}
		files = append(files, file)
	}
	info := &types.Info{Defs: map[*ast.Ident]types.Object{}, Uses: map[*ast.Ident]types.Object{}}
	pkg, err := (&types.Config{Importer: importing{imported}}).Check(path, fset, files, info)
	if err != nil {
		t.Fatalf("%v in\n%s", err, sources[len(sources)-1])
	}
	return &packages.Package{PkgPath: path, Types: pkg, TypesInfo: info, Syntax: files}
}

func typed(t *testing.T, source string) *packages.Package {
	t.Helper()
	return compile(t, "example.com/p", nil, "package p\n"+source)
}

func TestGuessesCompile(t *testing.T) {
	const ints = "\ntype M struct{}\nfunc (*M) Get(int) (int, bool)\nfunc (*M) Put(k, v int)"
	for _, tt := range []struct {
		source string
		want   []string
	}{
		{ints, []string{"m := new(p.M)", "m.Get,", "m.Put,"}},
		{"func New(size, shards int, opts ...bool) (*M, error)" + ints, []string{"p.New(8, 2)", "p.New(1<<14, 2)", "panic(err)"}},
		{"func New(h func(seed uint32, k int) uint64) M" + ints, []string{"func(_ uint32, k int) uint64 { return uint64(k / 2) }"}},
		{"func New(shards int, shard func(k int) int) M" + ints, []string{"p.New(2, func(k int) int { return k / 2 % 2 })"}},
		{"func New(less func(a, b any) bool) *M" + ints, []string{"a.(int) < b.(int)"}},
		{"import \"hash\"\nfunc New(func() hash.Hash32) *M" + ints, []string{"return pairHash32{fnv.New32a()}"}},
		{"type C struct{ MaxCost int64; Name string }; func New(*C) *M" + ints, []string{"p.New(nil)", "&p.C{MaxCost: 8}"}},
		{
			`import ("context"; "time")
			type Cache interface {
				Get(context.Context, string) (any, error)
				Set(ctx context.Context, k string, v any, ttl time.Duration, cost int) error
			}
			func New(time.Duration, func(string, any)) Cache`,
			[]string{"m.Set(t.Context(), strconv.Itoa(k), v, 0, 1)", "number(got), err == nil", "1000*time.Hour, func(string, any) {}"},
		},
		{
			`type Item[V any] struct{ v V }; func (*Item[V]) Value() V { panic(0) }
			type M[K ~string, V any] struct{}
			func (*M[K, V]) Get(K, ...bool) *Item[V] { return nil }
			func (*M[K, V]) Set(K, V) {}`,
			[]string{"new(p.M[string, int])", "return v.Value()", "number(got) != 0"},
		},
		{
			`type V struct{ Meta byte; Value []byte }; type M struct{}
			func (*M) Get([]byte) V
			func (*M) Put([]byte, V)`,
			[]string{"p.V{Value: []byte(strconv.Itoa(v))}", `fmt.Sprintf("%08d-version", k)`},
		},
		{
			`import "unsafe"
			type Item interface{ Less(Item) bool }; type Int int; func (Int) Less(Item) bool
			type M struct{}
			func (*M) Load(Item) (unsafe.Pointer, bool)
			func (*M) Store(Item, unsafe.Pointer)
			func (*M) Swap(Item, *string) *string
			func (*M) CompareAndSwap(k Item, old, v uint32) bool`,
			[]string{"m.Load(p.Int(k))", "new(strconv.Itoa(v))", "uint32(old), uint32(v)"},
		},
		{
			"type S struct{}\nfunc (S) Contains(...uint64) bool\nfunc (S) Add(uint64)",
			[]string{"func(k, _ int) { m.Add(uint64(k)) }"},
		},
		{
			`import "iter"
			type Item struct{}; func (*Item) Key() []byte; func (*Item) Value() any
			type M struct{}
			func (*M) Get([]byte) any
			func (*M) Put([]byte, any)
			func (*M) Range(func(*Item) error) error
			func (*M) All() iter.Seq2[[]byte, any]
			func (*M) Seek([]byte) ([]byte, any, error)
			func (*M) Len() int64
			func (*M) Clear() error`,
			[]string{"yield(number2(got.Key()), number(got.Value())); return nil", "m.All()(func(k []byte, v any) bool", "keyNumber(k)"},
		},
		{
			`type Node struct{ Value string; next *Node }
			type MPSCQueue struct{}
			func (*MPSCQueue) Push([]byte, bool, ...func()) error
			func (*MPSCQueue) TryPop() (*Node, bool)`,
			[]string{"var consumer sync.Mutex", "return m.Push(value(v), v2)", "m.TryPop(); r1 {", "return number(r0), r1"},
		},
		{
			`type Hash [32]byte; type M struct{}
			func (*M) Get(Hash) []string
			func (*M) Put(Hash, []string)
			func (*M) Range(func(Hash, []string) bool)`,
			[]string{"p.Hash{byte(k >> 16), byte(k >> 8), byte(k)}", "[]string{strconv.Itoa(v)}", "strconv.Atoi(v[0])", "int(v[2])"},
		},
		{
			`import "context"
			type Job interface{ Run(ctx context.Context, args ...string) (n int, err error); Stop() }
			type Queue struct{}
			func (*Queue) Push(Job)
			func (*Queue) Pop() Job`,
			[]string{"m.Push(numberedJob(v))", "v.(numberedJob)"},
		},
		{
			`import ("log/slog"; "time")
			type Config struct{ limit int }; type M struct{}
			func DefaultConfig() Config
			func New(Config, *slog.Logger) *M
			func (*M) Get(int) (int, bool)
			func (*M) Put(k, v int, expires time.Time)`,
			[]string{"p.New(p.DefaultConfig(), slog.New(slog.DiscardHandler))", "m.Put(k, v, time.Time{})", "time.Now().Add("},
		},
		{
			"func New(load func(k int) (string, error), fresh func() *M, seen func(int) (n int, ok bool)) *M" + ints,
			[]string{"p.New(nil, nil, nil)", `return zero, errors.New("not found")`, "func() (_ *p.M) { return }"},
		},
		{
			"type Table = table; type table struct{}\nfunc (*table) Get(int) (int, bool)\nfunc (*table) Put(k, v int)",
			[]string{"new(p.Table)"},
		},
		{
			"type M struct{}\nfunc (*M) Get(dst, k []byte) []byte\nfunc (*M) Put(k, buf []byte)",
			[]string{"m.Get(nil, key(k))", "m.Put(key(k), value(v))"},
		},
		{
			"type Order interface{ Compare(a, b []byte) int }; func New(Order, interface{ Hash(int) uint32 }) *M" + ints,
			[]string{"p.New(nil, nil)", "p.New(funcForCompare(func(a, b []byte) int", "funcForHash(func(k int) uint32"},
		},
		{"type C struct{ Size int; Hash func(int) (a, b uint64) }; func New(C) *M" + ints, []string{"p.New(p.C{Size: 8})"}},
		{"type S struct{}\nfunc (S) Get(int) bool\nfunc (S) Set(int, bool)", []string{"m.Set(k, false)", "m.Set(k, true)"}},
		{
			"type key string; type table struct{}; var strconv, os int\nfunc (*table) has(key) bool\nfunc (*table) add(key) bool",
			[]string{"package p\n", "m.has(key2(k))", `strconv2 "strconv"`},
		},
	} {
		pkg := typed(t, tt.source)
		all := draft.Candidates(pkg, true)
		if len(all) == 0 {
			t.Errorf("no candidate in\n%s", tt.source)
			continue
		}
		driver, err := all[0].Driver("p")
		if err != nil {
			t.Fatal(err)
		}
		if all[0].Inside {
			compile(t, pkg.PkgPath, nil, "package p\n"+tt.source, string(driver))
		} else {
			compile(t, "example.com/test", pkg.Types, string(driver))
		}
		for _, text := range tt.want {
			if !strings.Contains(string(driver), text) {
				t.Errorf("no %q in\n%s", text, driver)
			}
		}
	}
}

func TestChoiceOfType(t *testing.T) {
	source := "import \"sync\"\ntype Point struct{}\ntype Plain struct{}\n"
	for name, key := range map[string]string{"IntDesc": "int", "Int": "int", "Text": "string", "hidden": "int", "Plain": "int"} {
		if name != "Plain" {
			source += fmt.Sprintf("type %s struct{ mu sync.Mutex }\n", name)
		}
		source += fmt.Sprintf("func (*%s) Has(%s) bool\nfunc (*%[1]s) Add(%[2]s) bool\n", name, key)
	}
	pkg := typed(t, source+"func NewInt() *Int\nfunc NewUnsafe() *Int")
	for inside, want := range map[bool][]string{
		false: {"Int", "IntDesc", "Text", "Plain"},
		true:  {"Int", "IntDesc", "Text", "hidden", "Plain"},
	} {
		if got := draft.Types(draft.Candidates(pkg, inside)); !slices.Equal(got, want) {
			t.Errorf("inside=%t: got %v, want %v", inside, got, want)
		}
	}
	all := draft.Candidates(pkg, false)
	for name, want := range map[string]string{"Int": "NewInt", "NewUnsafe": "NewUnsafe", "Text": ""} {
		if chosen, err := draft.Choose(all, name); err != nil || chosen[0].Constructor != want {
			t.Errorf("%s gave %v, %v; want the constructor %q", name, chosen, err, want)
		}
	}
	if _, err := draft.Choose(all, "Test"); !strings.Contains(fmt.Sprint(err), `"Text"`) {
		t.Errorf("a misspelt type gave %v", err)
	}
}

func TestWhatIsTriedUnasked(t *testing.T) {
	for source, want := range map[string]bool{
		"type Stack struct{ mu sync.Mutex }; func (*Stack) Top() int":                        true,
		"type T struct{ mu sync.Mutex }; func (*T) PopFront() int":                           true,
		"type Counter struct{ n int32 }; func (c *Counter) Get() { atomic.LoadInt32(&c.n) }": true,
		"type Semaphore chan int; func (Semaphore) Acquire()":                                true,
		"type Stack struct{ items []int }; func (*Stack) Pop() int":                          false,
		"type String struct{ mu sync.Mutex }; func (*String) Send(string)":                   false,
		"// It isn't thread-safe.\ntype Stack struct{ mu sync.Mutex }; func (*Stack) Pop()":  false,
	} {
		const imports = "package p\nimport (\"sync\"; \"sync/atomic\")\nvar _ sync.Mutex; var _ atomic.Bool\n"
		pkg := compile(t, "example.com/p", nil, imports+source)
		if all := draft.Candidates(pkg, false); len(all) != 1 || all[0].IsMap || all[0].IsLikely() != want {
			t.Errorf("want one candidate that is no map, and likely=%t, for\n%s", want, source)
		}
	}
}

func TestAMapForOneGoroutineIsNotTriedUnasked(t *testing.T) {
	const methods = "\nfunc (*M) Get(int) (int, bool)\nfunc (*M) Put(k, v int)"
	for source, want := range map[string]bool{
		"package p\ntype M struct{}":                                                 true,
		"package p\n// M is not safe for concurrent use.\ntype M struct{}":           false,
		"// Package p is not thread-safe.\npackage p\ntype M struct{}":               false,
		"package p\n// A Go map is not thread-safe.\ntype M struct{ turn chan int }": true,
	} {
		if got := draft.Candidates(compile(t, "p", nil, source+methods), false)[0].IsLikely(); got != want {
			t.Errorf("likely=%t for\n%s", got, source)
		}
	}
}

// To call one of these beside other calls would be a false alarm.
func TestWhatIsNoOperationIsNotCalled(t *testing.T) {
	const start = `import "sync"
		type %[1]s struct{ sync.Mutex }
		func (x *%[1]s) get(k int) (int, bool) { x.Lock(); return 0, false }
		func (x *%[1]s) put(k, v int) { x.Lock(); x.get(k) }
		`
	for _, tt := range []struct {
		typ, source, method string
		called              bool
	}{
		{"table", "func (x *table) remove(int) {}", "remove", true},
		{"table", "func (x *table) remove(int) {}; func (x *table) evict() { x.Lock(); x.remove(1) }", "remove", false},
		{"table", "func (x *table) remove(int) {}; func (x *table) evict() { x.remove(1) }; func f(x *table) { x.remove(1) }", "remove", true},
		{"table", "// The caller must hold the lock.\nfunc (x *table) Remove(int) {}", "Remove", false},
		{"table", "// What it returns is not thread-safe.\nfunc (x *table) Remove(int) any { x.Lock(); return 0 }", "Remove", true},
		{"queue", "", "get", true},
		{"queue", "func (x *queue) ShutDown() { x.Lock() }", "ShutDown", false},
		{"queue", "func (x *queue) shift() {}; func (x *queue) pop() { x.Lock(); x.shift() }", "shift", false},
		{"queue", "func (x *queue) loop() {}; func newQueue() (x *queue) { go x.loop(); return x }", "loop", false},
		{"queue", "func (x *queue) Depth() int { return 0 }", "Depth", false},
	} {
		driver, err := draft.Candidates(typed(t, fmt.Sprintf(start, tt.typ)+tt.source), true)[0].Driver("p")
		if err != nil {
			t.Fatal(err)
		}
		if got := strings.Contains(string(driver), "m."+tt.method); got != tt.called {
			t.Errorf("%s is called=%t for\n%s", tt.method, got, tt.source)
		}
	}
}

func TestSingleCallersTakeTurns(t *testing.T) {
	const methods = "\nfunc (*Queue) Push(int) bool\nfunc (*Queue) Pop(*int) bool\n"
	for source, want := range map[string]string{
		"package p\ntype Queue struct{}":                                                                "",
		"package p\n// It is for a single consumer.\ntype Queue struct{}":                               "consumer Pop",
		"package spsc\ntype Queue struct{}":                                                             "consumer Pop producer Push",
		"// It has one producer and many consumers.\npackage p\ntype Queue struct{}":                    "producer Push",
		"// It has SPSC and MPMC queues.\npackage p\ntype Queue struct{}":                               "",
		"package p\ntype Queue struct{}\n// Call it only from one goroutine.\nfunc (*Queue) Take() int": "consumer Pop consumer Take",
		"package p\ntype Queue struct{}\nfunc (*Queue) Steal() int":                                     "owner Pop owner Push",
	} {
		pkg := compile(t, "example.com/p", nil, source+methods)
		driver, err := draft.Candidates(pkg, false)[0].Driver("p")
		if err != nil {
			t.Fatal(err)
		}
		compile(t, "example.com/test", pkg.Types, string(driver))
		var got []string
		for _, match := range regexp.MustCompile(`defer (\w+).Unlock\(\)\s+return m.(\w+)`).FindAllStringSubmatch(string(driver), -1) {
			got = append(got, match[1:]...)
		}
		if strings.Join(got, " ") != want {
			t.Errorf("the locks are %q, want %q, for\n%s", got, want, source)
		}
	}
}

func TestTheTestOfAProgramIsInsideIt(t *testing.T) {
	pkg := compile(t, "p", nil, "package main\ntype M struct{}\nfunc (*M) Get(int) (int, bool)\nfunc (*M) Put(k, v int)")
	all := draft.Candidates(pkg, true)
	if len(all) == 0 || !all[0].Inside {
		t.Errorf("got %+v", all)
	}
}

func TestTheNameOfATestKeepsItsLetters(t *testing.T) {
	d := draft.Draft{Candidate: &draft.Candidate{Type: "\u00e9tage"}}
	if got := d.TestName(); got != "Test\u00c9tageSchedules" {
		t.Errorf("got %q", got)
	}
}

func TestPromising(t *testing.T) {
	for source, want := range map[string]bool{
		"func (*M[K]) Load(K) int\nfunc (M[K]) Store(K, int)": true,
		"func (*A) Load(int) int\nfunc (*B) Store(k, v int)":  false,
		"func (*A) Load() int\nfunc (*A) Store(v int)":        false,
		"func (*A) TryPop() int":                              true,
	} {
		file := filepath.Join(t.TempDir(), "p.go")
		if err := os.WriteFile(file, []byte("package p\n"+source), 0o666); err != nil {
			t.Fatal(err)
		}
		if got := draft.Promising([]string{file}); got != want {
			t.Errorf("got %t for\n%s", got, source)
		}
	}
}
