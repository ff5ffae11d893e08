package nodeview_test

import (
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"unsafe"

	"github.com/forepass/forepass/internal/instrument/config"
	"github.com/forepass/forepass/internal/instrument/nodeview"
	"github.com/forepass/forepass/internal/run/journal"
	"github.com/forepass/forepass/trace"
)

type node struct {
	key   int
	flags atomic.Uint32
	next  atomic.Pointer[node]
	raw   unsafe.Pointer
	tower []*node
	state struct {
		low  bool
		high uint32
	}
	chain *chain
}

// A chain leads only to itself.
type chain *chain

type list struct{ head *node }

func compile(t *testing.T, fields string) (*nodeview.Layout, error) {
	t.Helper()
	path := filepath.Join(t.TempDir(), config.FileName)
	text := "version: 1\npackages: [.]\nstructures:\n  list:\n    spec: lazy-list\n    roots: {head: head}\n" +
		"    fields: {key: key, " + fields + "}\n"
	if err := os.WriteFile(path, []byte(text), 0o666); err != nil {
		t.Fatal(err)
	}
	c, err := config.Load(path)
	if err != nil {
		t.Fatal(err)
	}
	types := map[string]reflect.Type{"node": reflect.TypeFor[node](), "list": reflect.TypeFor[list]()}
	return nodeview.Compile(c.Structures[0], reflect.TypeFor[list](), func(name string) reflect.Type { return types[name] })
}

// A watched is a view of a list, with the events that it has logged.
type watched struct {
	*nodeview.View
	t      *testing.T
	thread *journal.Thread
	keys   nodeview.Keys
	events []trace.Event
}

func watch(t *testing.T, l *list, fields string) *watched {
	t.Helper()
	layout, err := compile(t, fields)
	if err != nil {
		t.Fatal(err)
	}
	w := &watched{t: t}
	keep := func(e *trace.Event) { w.events = append(w.events, *e) }
	w.thread = journal.New(new(journal.Buffer), journal.Options{Watch: keep}).Thread()
	w.View, err = layout.Watch(w.thread, unsafe.Pointer(l), &w.keys)
	if err != nil {
		t.Fatal(err)
	}
	return w
}

// expect checks what a Sync logs: "n1" for a creation, "n1.next" for a write.
func (w *watched) expect(want ...string) {
	w.t.Helper()
	w.events = nil
	if _, err := w.Sync(w.thread, "list.go:1"); err != nil {
		w.t.Fatal(err)
	}
	var got []string
	for _, e := range w.events {
		got = append(got, strings.TrimSuffix(e.Obj+"."+e.Field, "."))
		if e.T != w.events[0].T {
			w.t.Errorf("one Sync took two steps: %v", w.events)
		}
	}
	if !slices.Equal(got, want) {
		w.t.Fatalf("logged %q, want %q", got, want)
	}
}

func TestNodeAppearsWhenItIsLinked(t *testing.T) {
	l := &list{head: new(node)}
	w := watch(t, l, "next: next, marked: flags & 2")
	n := &node{key: 1}
	n.flags.Store(4)
	w.expect()
	if w.Has(unsafe.Pointer(&n.key)) {
		t.Error("a private node counts as shared")
	}

	l.head.next.Store(n)
	w.expect("n1", "head.next")
	if !w.Has(unsafe.Pointer(&n.key)) {
		t.Error("a linked node does not count as shared")
	}

	n.flags.Or(1)
	w.expect()
	l.head.next.Store(nil)
	w.expect("head.next")
	n.flags.Or(2)
	w.expect("n1.marked")
	if got := w.events[0].Val; got != trace.Bool(true) {
		t.Errorf("marked is %v", got)
	}
}

func TestFieldIsWatchedThoughItsFirstByteIsAnother(t *testing.T) {
	l := &list{head: new(node)}
	w := watch(t, l, "next: next, marked: state.low, value: state")
	l.head.state.high = 1
	w.expect("head.value")
}

func TestRootPointer(t *testing.T) {
	l := new(list)
	w := watch(t, l, "next: raw.(*node)")
	l.head = &node{raw: unsafe.Pointer(new(node))}
	w.expect("n1", "n2", "head.next") // the head is made up

	w = watch(t, l, "next: next")
	l.head = new(node)
	if _, err := w.Sync(w.thread, "list.go:7"); !strings.Contains(fmt.Sprint(err), "list.go:7: the pointer to a root") {
		t.Errorf("a new sentinel gave %v", err)
	}
}

func TestOnlyARootsSliceMayGrow(t *testing.T) {
	n := new(node)
	l := &list{head: new(node)}
	l.head.next.Store(n)
	w := watch(t, l, `next: next, "up[*]": "tower[*].flags"`)
	l.head.tower = []*node{nil, n}
	w.expect("head.up[1]")
	n.tower = []*node{n}
	if _, err := w.Sync(w.thread, ""); !strings.Contains(fmt.Sprint(err), "n1.up has grown") {
		t.Errorf("got %v", err)
	}
}

func TestKeysAreRankedInTheStructuresOrder(t *testing.T) {
	l := &list{head: new(node)}
	w := watch(t, l, "next: next")
	for key := 1; key <= 3; key++ {
		n := &node{key: key * 100}
		n.next.Store(l.head.next.Swap(n))
		w.expect(fmt.Sprint("n", key), "head.next")
		if err := w.keys.Learn(w.View, key); err != nil {
			t.Fatal(err)
		}
	}
	if err := w.keys.Rank(w.View); err != nil {
		t.Fatal(err)
	}
	for rank, want := range []int{0, 3, 2, 1, 0} {
		if key, ok := w.keys.Key(rank); key != want || ok != (want != 0) {
			t.Errorf("rank %d is the key %d, %v; want %d", rank, key, ok, want)
		}
	}
	if legend := w.keys.Legend(); !strings.Contains(legend, "3 2 1") {
		t.Errorf("the legend is %q", legend)
	}
	if err := w.keys.Learn(w.View, 4); err == nil {
		t.Error("learned a key that left no node")
	}
}

// add puts a key in its place in a sorted list, unless it is there.
func (l *list) add(key int) {
	pred := l.head
	for next := pred.next.Load(); next != nil && next.key <= key; next = pred.next.Load() {
		pred = next
	}
	if pred.key != key {
		n := &node{key: key}
		n.next.Store(pred.next.Swap(n))
	}
}

func TestFirstKeysKeepTheirPlacesAmongTheRanks(t *testing.T) {
	filled := func(keys ...int) *list {
		l := &list{head: new(node)}
		for _, key := range keys {
			l.add(key)
		}
		return l
	}
	l := filled(5, 15, 16, 20, 99)
	w := watch(t, l, "next: next")
	for _, key := range []int{10, 20, 30} {
		l.add(key)
		if _, err := w.Sync(w.thread, ""); err != nil {
			t.Fatal(err)
		}
		if err := w.keys.Learn(w.View, key); err != nil {
			t.Fatal(err)
		}
	}
	if err := w.keys.Rank(w.View); err != nil {
		t.Fatal(err)
	}
	if key, _ := w.keys.Key(2); key != 30 {
		t.Errorf("rank 2 is the key %d, want 30, since the list starts with 20", key)
	}

	w.events = nil
	if _, err := w.Watch(w.thread, unsafe.Pointer(filled(5, 15, 16, 20, 99)), &w.keys); err != nil {
		t.Fatal(err)
	}
	var got []trace.Value
	for _, e := range w.events {
		got = append(got, e.Fields[slices.IndexFunc(e.Fields, func(f trace.Field) bool { return f.Name == "key" })].Val)
	}
	want := []trace.Value{trace.Inf(-1), trace.Inf(-1), trace.Float(1.5), trace.Float(1.6666666666666665), trace.Float(1.75), trace.Inf(1)}
	if !slices.Equal(got, want) {
		t.Errorf("a new instance has the keys %v, want %v", got, want)
	}
}

func TestMappingsThatDoNotFit(t *testing.T) {
	for fields, want := range map[string]string{
		"next: nxt":          `did you mean "next"`,
		"next: chain.nxt":    `has no field "nxt"`,
		`next: "chain[0]"`:   "not an array or a slice",
		"next: key":          "not a pointer to a node",
		"next: next & 1":     "must be a path to a pointer",
		"next: raw.key":      "say what the unsafe.Pointer",
		"next: raw.(*nod)":   `"nod" is not a basic type`,
		"next: raw.(*list)":  "must all have one type",
		"next: key.(*node)":  "only an unsafe.Pointer or an interface",
		`next: "key[0]"`:     "not an array or a slice",
		`next: "tower[*]"`:   "gives many values",
		`"next[*]": nil`:     "cannot be a constant",
		"marked: tower == 1": "not an integer, a boolean or a pointer",
	} {
		_, err := compile(t, fields)
		if got := fmt.Sprint(err); !strings.Contains(got, want) || !strings.Contains(got, "forepass.yaml:7:") {
			t.Errorf("%s: got %v, want %s on line 7", fields, err, want)
		}
	}
}
