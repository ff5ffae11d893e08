package flow

// This file lets an index serve a second heap. To check a run of a few operations is
// mostly to allocate, unless the space of the last run is used again. Each reset names
// what it keeps, and keeps only its space.

import (
	"math"

	"github.com/forepass/forepass/internal/engine/heap"
	"github.com/forepass/forepass/internal/engine/keys"
	"github.com/forepass/forepass/internal/engine/spec"
)

// Reset makes ix what [New] would return, and ends its Exits. It must be the zero Index,
// or a shared one whose last update is complete.
func (ix *Index) Reset(p *spec.Predicate, h *heap.Heap) {
	for n := ix.order.base.next; n != nil && n != &ix.order.base; n = n.next {
		for _, e := range n.in {
			ix.spareEdges.Put(e)
		}
		clear(n.keys)
		n.in = n.in[:0]
		ix.spareNodes.Put(n)
	}
	for i := range ix.dense {
		ix.dense[i] = entry{lost: ix.dense[i].lost[:0]}
	}
	for _, x := range ix.exits {
		ix.spareExits.Put(x)
	}
	*ix = Index{
		pred:     p,
		heap:     h,
		rootID:   h.RootID(p.Root),
		universe: keys.All(),
		reduced:  math.MinInt64,

		dense:      ix.dense,
		order:      order{found: ix.order.found, next: ix.order.next},
		null:       ix.null.Emptied(),
		spareNodes: ix.spareNodes,
		spareEdges: ix.spareEdges,
		exits:      ix.exits[:0],
		spareExits: ix.spareExits,
		work: work{
			deciding:  ix.deciding[:0],
			queue:     queue{&ix.order, ix.queue.nodes[:0]},
			postponed: ix.postponed[:0],
			touched:   ix.touched[:0],
			saved:     ix.saved[:0],
			slots:     ix.slots[:0],
		},
		changes:  ix.changes[:0],
		log:      ix.log[:0],
		nullLost: ix.nullLost.Emptied(),
	}
	ix.order.init()
}

// reset makes x follow an index, with no steps yet.
func (x *Exits) reset(ix *Index, r *spec.Relation) {
	if x.steps == nil {
		x.steps, x.targets = map[*heap.Object][]keptStep{}, map[heap.Loc]*target{}
	}
	for _, t := range x.targets {
		*t = target{stepped: t.stepped.Emptied(), unreachable: t.unreachable.Emptied()}
		x.spare.Put(t)
	}
	clear(x.steps)
	clear(x.targets)
	*x = Exits{
		index:    ix,
		relation: r,

		steps:    x.steps,
		targets:  x.targets,
		suspects: x.suspects[:0],
		scratch:  x.scratch[:0],
		spare:    x.spare,
	}
}
