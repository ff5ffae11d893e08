package nodeview

import (
	"cmp"
	"errors"
	"fmt"
	"reflect"
	"unsafe"

	"github.com/forepass/forepass/internal/run/journal"
	"github.com/forepass/forepass/trace"
)

const (
	// mostNodes bounds a heap, since every access looks at all of it.
	mostNodes = 5000
	// rootLevels is the room kept in a root's slices, which may grow.
	rootLevels = 64
)

// A Heap is the nodes of one instance that have ever been pointed at.
type Heap struct {
	*Layout
	keys      *Keys
	structure unsafe.Pointer
	anchors   watcher // the pointers to the roots
	nodes     []*node
	byAddr    map[unsafe.Pointer]*node
	sentinels int // the first nodes, which the empty structure has
	opaque    map[string]trace.Value
	kept      []any // the opaque values, so that no address comes twice

	thread *journal.Thread // which is looking
	err    error
}

type node struct {
	watcher
	id     string
	index  int
	base   unsafe.Pointer
	madeUp bool // a root whose fields are in the structure itself
	fields []*field
	counts []int // of the members of each field, fixed when it is first read
	cells  []cell
	key    string // what its key field holds, as text
}

type cell struct {
	name   string
	val    trace.Value
	target *node
	addr   unsafe.Pointer // where it was read from, or nil
}

// Watch logs the first state of the instance at structure. With keys that have
// yet to be learned, the log is of no use.
func (l *Layout) Watch(t *journal.Thread, structure unsafe.Pointer, keys *Keys) (*Heap, error) {
	h := &Heap{Layout: l, keys: keys, structure: structure, byAddr: map[unsafe.Pointer]*node{}, sentinels: mostNodes, thread: t}
	for _, r := range l.roots {
		if r.path == nil {
			h.add(r.name, structure, r.fields).madeUp = true
		} else if at := r.find(structure, &h.anchors); at != nil {
			h.byAddr[at] = h.add(r.name, at, l.fields)
		} else {
			// A structure with no sentinel gets one, whose only link is the root pointer.
			h.anchors.words = nil
			h.add(r.name, structure, []*field{{name: l.firstLink(), role: link, paths: []*path{r.path}}}).madeUp = true
		}
	}
	err := h.Sync(t, "")
	h.sentinels = len(h.nodes)
	return h, err
}

// find returns the node that a root's path leads to, or nil.
func (r root) find(structure unsafe.Pointer, w *watcher) unsafe.Pointer {
	at := r.path.walk(structure, r.path.hops, 0, w)
	if at == nil || r.path.leaf.Kind() == reflect.Struct {
		return at
	}
	w.watch(at, wordSize)
	return *(*unsafe.Pointer)(at)
}

func (h *Heap) add(id string, base unsafe.Pointer, fields []*field) *node {
	n := &node{id: id, index: len(h.nodes), base: base, fields: fields}
	h.nodes = append(h.nodes, n)
	return n
}

// nodeAt returns the node at an address, which may be seen for the first time.
func (h *Heap) nodeAt(addr unsafe.Pointer) *node {
	addr = unsafe.Add(addr, -int(uintptr(addr)%uintptr(h.node.Align()))) // the low bits may be marks
	if h.byAddr[addr] == nil {
		h.byAddr[addr] = h.add(h.thread.NewID(), addr, h.fields)
	}
	return h.byAddr[addr]
}

// Sync logs what has changed since the last call, as one step that the thread
// made at pos.
func (h *Heap) Sync(t *journal.Thread, pos string) error {
	if h.anchors.changed() {
		return fmt.Errorf(`%s: the pointer to a root has changed. Give the root fields of its own, as in "head: {next: PATH}"`, cmp.Or(pos, "forepass.yaml"))
	}
	first := 0
	for first < len(h.nodes) && h.nodes[first].cells != nil && !h.nodes[first].changed() {
		first++
	}
	if first == len(h.nodes) {
		return nil
	}
	var created, written []trace.Event
	h.thread = t
	for i := first; i < len(h.nodes) && h.err == nil; i++ {
		switch n := h.nodes[i]; {
		case i == mostNodes:
			h.err = fmt.Errorf("the structure has more than the limit of %d nodes", mostNodes)
		case n.cells == nil:
			h.read(n)
			created = append(created, n.creation())
		case n.changed():
			old := n.cells
			h.read(n)
			for j, c := range n.cells {
				if c.val != old[j].val {
					written = append(written, trace.Event{Kind: trace.Write, Obj: n.id, Field: c.name, Val: c.val})
				}
			}
		}
	}
	t.Group(func() {
		for _, e := range append(created, written...) {
			e.Pos = pos
			t.Log(&e)
		}
	})
	t.Changed()
	return h.err
}

func (n *node) creation() trace.Event {
	e := trace.Event{Kind: trace.New, Obj: n.id, Fields: make([]trace.Field, len(n.cells))}
	for i, c := range n.cells {
		e.Fields[i] = trace.Field{Name: c.name, Val: c.val}
	}
	return e
}

// read gives n new cells, and watches what they were read from.
func (h *Heap) read(n *node) {
	first := n.cells == nil
	n.words, n.cells = n.words[:0], make([]cell, 0, len(n.cells))
	for i, f := range n.fields {
		start := len(n.cells)
		for j, p := range f.paths {
			count := 1
			if f.indexed {
				count = p.count(n.base, &n.watcher)
			}
			for index := 0; index < count && len(n.cells)-start < h.mostMembers(n, f); index++ {
				n.cells = append(n.cells, h.readCell(n, f, j, index, f.member(len(n.cells)-start)))
			}
		}
		if first {
			n.counts = append(n.counts, len(n.cells)-start)
			if p := f.paths[0]; f.indexed && n.index < len(h.roots) && p.hops[p.each].load {
				n.counts[i] = max(n.counts[i], rootLevels)
			}
		}
		for len(n.cells)-start < n.counts[i] {
			n.cells = append(n.cells, cell{name: f.member(len(n.cells) - start)})
		}
		if len(n.cells)-start > n.counts[i] {
			h.err = errors.New(n.id + "." + f.name + " has grown since the node was linked, which only a root's may")
			n.cells = n.cells[:start+n.counts[i]]
		}
	}
	if n.madeUp {
		h.completeRoot(n)
	}
}

func (h *Heap) mostMembers(n *node, f *field) int {
	if h.levels == nil || !f.indexed || n.index < len(h.roots) {
		return mostNodes
	}
	if at := h.levels.walk(n.base, h.levels.hops, 0, &n.watcher); at != nil {
		return int(load(at, h.levels.leaf.Size()))
	}
	return 0
}

// completeRoot gives a made-up root a key, and null for the links it lacks.
func (h *Heap) completeRoot(n *node) {
	for _, f := range h.fields {
		if n.cell(f.member(0)) != nil || f.role == data {
			continue
		}
		c := cell{name: f.member(0)}
		if f.role == key {
			c.val = h.keys.sentinel(n.index)
		}
		n.cells = append(n.cells, c)
	}
}

func (n *node) cell(name string) *cell {
	for i := range n.cells {
		if n.cells[i].name == name {
			return &n.cells[i]
		}
	}
	return nil
}

// Find returns addr as a pointer if it lies in the structure, in a node or in
// something that a node's fields are read from. Otherwise it returns nil.
func (h *Heap) Find(addr uintptr) unsafe.Pointer {
	if offset := addr - uintptr(h.structure); offset < h.structureType.Size() {
		return unsafe.Add(h.structure, offset)
	}
	for _, n := range h.nodes {
		if offset := addr - uintptr(n.base); !n.madeUp && offset < h.node.Size() {
			return unsafe.Add(n.base, offset)
		}
		if p := n.find(addr); p != nil {
			return p
		}
	}
	return nil
}

// LogRead logs a read of each field that is stored at addr.
func (h *Heap) LogRead(t *journal.Thread, addr unsafe.Pointer, pos string) {
	for _, n := range h.nodes {
		for _, c := range n.cells {
			if c.addr == addr && addr != nil {
				t.Note(&trace.Event{Kind: trace.Read, Obj: n.id, Field: c.name, Val: c.val, Pos: pos})
			}
		}
	}
}
