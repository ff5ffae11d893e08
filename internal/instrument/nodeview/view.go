package nodeview

import (
	"cmp"
	"errors"
	"fmt"
	"reflect"
	"slices"
	"unsafe"

	"github.com/forepass/forepass/internal/run/journal"
	"github.com/forepass/forepass/trace"
)

const (
	// mostNodes bounds a view, since every access looks at all of it.
	mostNodes = 5000
	// rootLevels is the room kept in a root's slices, which may grow.
	rootLevels = 64
)

// A View is the nodes of one instance that have ever been pointed at.
//
// After each Sync, the cells of every node hold what the trace says of it, and
// its watcher holds all the memory that they were read from. So if no watched
// word has changed, no field has. Say a thread makes a node, sets its key and
// next, and stores it in head.next. Only the last changes a watched word: Sync
// reads head again, finds the new node, and logs its creation and the write.
type View struct {
	*Layout
	keys         *Keys
	structure    unsafe.Pointer
	rootPointers watcher
	nodes        []*node // the roots, then the others as they were found
	byAddr       map[unsafe.Pointer]*node
	sentinels    int // how many of the nodes a new instance has

	opaque map[string]trace.Value // the stand-ins for values that a trace cannot hold
	kept   []any                  // those values, so that no address comes twice

	thread *journal.Thread // the one that is in Sync
	err    error
}

type node struct {
	watcher
	id     string
	index  int // in View.nodes
	base   unsafe.Pointer
	madeUp bool // a root whose fields are in the structure itself
	fields []*field
	counts []int  // of the members of each field, fixed when it is first read
	cells  []cell // nil until it is first read
	key    string // what its key field holds, as text
}

// A cell is one field of a node, or one member of an indexed field.
type cell struct {
	name   string
	val    trace.Value
	target *node          // of a link, or nil
	addr   unsafe.Pointer // where it was read from, or nil
}

// Watch logs the first state of the instance at structure. With keys that have
// yet to be learned, the log is of no use.
func (l *Layout) Watch(t *journal.Thread, structure unsafe.Pointer, keys *Keys) (*View, error) {
	v := &View{Layout: l, keys: keys, structure: structure, byAddr: map[unsafe.Pointer]*node{}}
	for _, r := range l.roots {
		v.addRoot(r)
	}
	v.sentinels = mostNodes // whatever the first Sync finds is one
	_, err := v.Sync(t, "")
	v.sentinels = len(v.nodes)
	return v, err
}

func (v *View) addRoot(r root) {
	fields := r.fields
	if r.path != nil {
		if at := r.find(v.structure, &v.rootPointers); at != nil {
			v.byAddr[at] = v.add(r.name, at, v.fields)
			return
		}
		// A structure with no sentinel gets one, whose only link is the root pointer.
		v.rootPointers.words = nil
		fields = []*field{{name: v.firstLink(), role: link, paths: []*path{r.path}}}
	}
	n := v.add(r.name, v.structure, fields)
	n.madeUp = true
}

func (v *View) isRoot(n *node) bool { return n.index < len(v.roots) }

// find returns the node that a root's path leads to, or nil.
func (r root) find(structure unsafe.Pointer, w *watcher) unsafe.Pointer {
	at := r.path.walk(structure, r.path.hops, 0, w)
	if at == nil || r.path.leaf.Kind() == reflect.Struct {
		return at
	}
	w.watch(at, wordSize)
	return *(*unsafe.Pointer)(at)
}

func (v *View) add(id string, base unsafe.Pointer, fields []*field) *node {
	n := &node{id: id, index: len(v.nodes), base: base, fields: fields}
	v.nodes = append(v.nodes, n)
	return n
}

// nodeAt returns the node at an address, which may be seen for the first time.
func (v *View) nodeAt(addr unsafe.Pointer) *node {
	addr = unsafe.Add(addr, -int(uintptr(addr)%uintptr(v.node.Align()))) // the low bits may be marks
	if v.byAddr[addr] == nil {
		v.byAddr[addr] = v.add(v.thread.NewID(), addr, v.fields)
	}
	return v.byAddr[addr]
}

// Sync logs what has changed since the last call, as one step that the thread
// made at pos, and reports whether that has a write.
func (v *View) Sync(t *journal.Thread, pos string) (wrote bool, err error) {
	if v.rootPointers.changed() {
		return false, fmt.Errorf(`%s: the pointer to a root has changed. Give the root fields of its own, `+
			`as in "head: {next: PATH}"`, cmp.Or(pos, "forepass.yaml"))
	}
	first := 0
	for first < len(v.nodes) && v.nodes[first].cells != nil && !v.nodes[first].changed() {
		first++
	}
	if first == len(v.nodes) {
		return false, nil
	}
	var created, written []trace.Event
	v.thread = t
	// Reading a node may append others.
	for i := first; i < len(v.nodes) && v.err == nil; i++ {
		switch n := v.nodes[i]; {
		case i == mostNodes:
			v.err = fmt.Errorf("the structure has more than the limit of %d nodes", mostNodes)
		case n.cells == nil:
			v.read(n)
			created = append(created, n.creation())
		case n.changed():
			old := n.cells
			v.read(n)
			written = n.appendWrites(written, old)
		}
	}
	t.Group(func() {
		for _, e := range append(created, written...) {
			e.Pos = pos
			t.Log(&e)
		}
	})
	t.Changed()
	return len(written) > 0, v.err
}

func (n *node) creation() trace.Event {
	e := trace.Event{Kind: trace.New, Obj: n.id, Fields: make([]trace.Field, len(n.cells))}
	for i, c := range n.cells {
		e.Fields[i] = trace.Field{Name: c.name, Val: c.val}
	}
	return e
}

// appendWrites appends a write for each cell of n that differs from the old one.
func (n *node) appendWrites(events []trace.Event, old []cell) []trace.Event {
	for i, c := range n.cells {
		if c.val != old[i].val {
			events = append(events, trace.Event{Kind: trace.Write, Obj: n.id, Field: c.name, Val: c.val})
		}
	}
	return events
}

// read gives n new cells, and watches what they were read from. An object of a
// trace has fixed fields, so n always gets as many cells as the first time.
func (v *View) read(n *node) {
	first := n.cells == nil
	n.words = n.words[:0]
	n.cells = make([]cell, 0, len(n.cells))
	for i, f := range n.fields {
		start := len(n.cells)
		count := v.readField(n, f)
		if first {
			n.counts = append(n.counts, count)
			if v.isRoot(n) && f.inSlice() {
				n.counts[i] = max(count, rootLevels)
			}
		}
		for member := count; member < n.counts[i]; member++ {
			n.cells = append(n.cells, cell{name: f.member(member)})
		}
		if count > n.counts[i] {
			v.err = errors.New(n.id + "." + f.name + " has grown since the node was linked, which only a root's may")
			n.cells = n.cells[:start+n.counts[i]]
		}
	}
	if n.madeUp {
		v.completeRoot(n)
	}
}

// readField appends a cell to n for each member of f, and returns their number.
func (v *View) readField(n *node, f *field) (members int) {
	for i, p := range f.paths {
		count := 1
		if f.indexed {
			count = p.count(n.base, &n.watcher)
		}
		for index := 0; index < count && members < v.mostMembers(n, f); index++ {
			n.cells = append(n.cells, v.readCell(n, f, i, index, f.member(members)))
			members++
		}
	}
	return members
}

// mostMembers returns the bound that the mapping's "levels" puts on f in n.
func (v *View) mostMembers(n *node, f *field) int {
	if v.levels == nil || !f.indexed || v.isRoot(n) {
		return mostNodes
	}
	if at := v.levels.walk(n.base, v.levels.hops, 0, &n.watcher); at != nil {
		return int(load(at, v.levels.leaf.Size()))
	}
	return 0
}

// completeRoot gives a made-up root a key, and null for the links it lacks.
func (v *View) completeRoot(n *node) {
	for _, f := range v.fields {
		if n.cell(f.member(0)) != nil || f.role == data {
			continue
		}
		c := cell{name: f.member(0)}
		if f.role == key {
			c.val = v.keys.sentinel(n.index)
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

// Has reports whether addr lies in the structure, in a node or in something that a
// node's fields are read from.
func (v *View) Has(addr unsafe.Pointer) bool {
	if within(addr, v.structure, v.structureType.Size()) {
		return true
	}
	return slices.ContainsFunc(v.nodes, func(n *node) bool { return v.holds(n, addr) || n.watches(addr) })
}

// NodeAt returns the id of the node that addr lies in, if there is one.
func (v *View) NodeAt(addr unsafe.Pointer) (id string, ok bool) {
	i := slices.IndexFunc(v.nodes, func(n *node) bool { return v.holds(n, addr) })
	if i < 0 {
		return "", false
	}
	return v.nodes[i].id, true
}

func (v *View) holds(n *node, addr unsafe.Pointer) bool {
	return !n.madeUp && within(addr, n.base, v.node.Size())
}

// LogRead logs a read of each field that is stored at addr, and reports whether
// there is one.
func (v *View) LogRead(t *journal.Thread, addr unsafe.Pointer, pos string) (logged bool) {
	for _, n := range v.nodes {
		for _, c := range n.cells {
			if c.addr == addr && addr != nil {
				t.Note(&trace.Event{Kind: trace.Read, Obj: n.id, Field: c.name, Val: c.val, Pos: pos})
				logged = true
			}
		}
	}
	return logged
}
