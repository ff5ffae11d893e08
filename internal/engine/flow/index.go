// Package flow evaluates a reachability predicate for every location and every
// key at once, and keeps the answer up to date as a heap changes.
//
// Each reachable object is a node of a graph whose edges are the pointers along
// which keys flow (graph.go). A step changes what flows out of the objects that
// it writes, and the difference is pushed on until nothing changes (settle.go).
// That alone would let a cycle feed itself, so the nodes are kept in a
// topological order (order.go), and the edges against it are treated apart
// (cycle.go). What a location has then lost is a reduction (commit.go), which is
// put down to one write (blame.go) and remembered (history.go).
package flow

import (
	"fmt"
	"iter"

	"github.com/forepass/forepass/internal/engine/heap"
	"github.com/forepass/forepass/internal/engine/keys"
	"github.com/forepass/forepass/internal/engine/spare"
	"github.com/forepass/forepass/internal/engine/spec"
	"github.com/forepass/forepass/trace"
)

// An Index holds, for each location, the keys for which it is reachable and
// the write that last took each of the others away.
type Index struct {
	pred   *spec.Predicate
	heap   *heap.Heap
	root   *heap.Object
	rootID string

	// A shared index covers every key and gives each ghost the value of the
	// field it shadows. A fork covers the key of one traversal, and sees the
	// ghosts written since that began.
	universe keys.Set
	began    int64
	dense    []entry                 // by Object.Seq, in a shared index
	sparse   map[*heap.Object]*entry // in a fork

	order      order
	null       keys.Bag
	hubs       map[*heap.Object]*hub
	spareNodes spare.List[node]
	spareEdges spare.List[edge]
	exits      []*Exits // those that follow it
	spareExits spare.List[Exits]
	work

	changes   []Change // of the last step
	log       []Change // of the steps that have not been forgotten
	reduced   int64    // the time of the last reduction
	nullLost  lossMap
	forgetful bool
}

// An entry is what the index knows of one object.
type entry struct {
	node *node // nil while no location of the object is reachable
	lost []slotLosses
}

type slotLosses struct {
	slot   int
	losses lossMap
}

// A lossMap maps each key to the last write that reduced a location for it.
type lossMap = keys.Map[*heap.Write]

// A Change is the effect of one step on the reachability of one location.
type Change struct {
	T            int64
	Loc          heap.Loc
	Gained, Lost keys.Set
	Cause        *heap.Write // the write to blame for Lost
}

// New returns the index of a predicate over a heap that is still empty.
func New(p *spec.Predicate, h *heap.Heap) *Index {
	ix := new(Index)
	ix.Reset(p, h)
	return ix
}

// Update brings the index up to date with the heap, to which the step has just
// been applied.
func (ix *Index) Update(step *heap.Step) error {
	for _, o := range step.Created {
		if o.ID != ix.rootID {
			continue
		}
		if _, ok := o.Loc(ix.pred.KeyField); !ok {
			return fmt.Errorf("the root %q has no field %q, where every search starts", o.ID, ix.pred.KeyField)
		}
		ix.setRoot(o)
	}
	ix.deciding = ix.deciding[:0]
	for _, w := range step.Changes {
		ix.written(w)
	}
	for _, w := range step.Ghosts {
		ix.written(w)
	}
	ix.settle()
	ix.changes = ix.blame(step, ix.commit())
	for i := range ix.changes {
		ix.changes[i].T = step.T
		ix.remember(&ix.changes[i])
	}
	return ix.err
}

// Predicate returns the predicate that the index was made for.
func (ix *Index) Predicate() *spec.Predicate { return ix.pred }

// Root returns the object at which searches start, or nil if there is none yet.
func (ix *Index) Root() *heap.Object { return ix.root }

// Changes returns what the last step did. They are valid until the next.
func (ix *Index) Changes() []Change { return ix.changes }

// Keys returns the keys for which l is reachable.
func (ix *Index) Keys(l heap.Loc) keys.Set {
	if bag := ix.bag(l); bag != nil {
		return bag.Within(keys.All())
	}
	if n := ix.node(l.Obj); n != nil {
		return n.keys[l.Slot]
	}
	return nil
}

// Has reports whether l is reachable for the key k.
func (ix *Index) Has(l heap.Loc, k keys.Cut) bool {
	if bag := ix.bag(l); bag != nil {
		return bag.Has(k)
	}
	n := ix.node(l.Obj)
	return n != nil && n.keys[l.Slot].Has(k)
}

// Missing returns the keys of s for which l is not reachable.
func (ix *Index) Missing(l heap.Loc, s keys.Set) keys.Set {
	if bag := ix.bag(l); bag != nil {
		return s.Minus(bag.Within(s))
	}
	return s.Minus(ix.Keys(l))
}

// Objects yields the objects that have a reachable location, some of them
// more than once.
func (ix *Index) Objects() iter.Seq[*heap.Object] {
	return func(yield func(*heap.Object) bool) {
		for n := ix.order.base.next; n != &ix.order.base; n = n.next {
			if !yield(n.obj) {
				return
			}
		}
	}
}

// Holds returns the key of an object, if the object puts it in the abstract map.
// The index must be that of the abstraction's predicate.
func (ix *Index) Holds(o *heap.Object) (key trace.Value, ok bool) {
	entry := &o.Shape.Entry
	if entry.Key < 0 || !entry.Live(o.Value) {
		return trace.Value{}, false
	}
	key = o.Value(entry.Key)
	return key, key.IsKey() && key.InfSign() == 0 && ix.Has(heap.Loc{Obj: o, Slot: entry.Key}, keys.Below(key))
}

// node returns the node of o, or nil. Of a hub it returns the first.
func (ix *Index) node(o *heap.Object) *node {
	if e := ix.find(o); e != nil {
		return e.node
	}
	return nil
}

// find returns the entry of o, or nil.
func (ix *Index) find(o *heap.Object) *entry {
	if o.Seq < len(ix.dense) {
		return &ix.dense[o.Seq]
	}
	return ix.sparse[o]
}

// entry returns the entry of o, making it if need be. The pointer is valid
// until the next call.
func (ix *Index) entry(o *heap.Object) *entry {
	if e := ix.find(o); e != nil {
		return e
	}
	if ix.isFork() {
		ix.sparse[o] = new(entry)
	} else {
		ix.dense = append(ix.dense, make([]entry, o.Seq+1-len(ix.dense))...)
	}
	return ix.find(o)
}
