package flow

// This file makes a shared index a [heap.Annex]. All that it knows of an object
// that is out of use is the last losses of its locations.

import (
	"github.com/forepass/forepass/internal/engine/heap"
	"github.com/forepass/forepass/internal/engine/keys"
)

// KeepObjects tells the heap which objects the index and its [Exits] need as they
// are: the reachable ones, those that they point at, and those in the log. A fork
// is no annex, and needs all that it knows of.
func (ix *Index) KeepObjects() {
	for o := range ix.Objects() {
		ix.heap.Keep(o)
		for slot := range o.Shape.Fields {
			ix.heap.Keep(o.Target(slot))
		}
	}
	for i := range ix.log {
		ix.heap.Keep(ix.log[i].Loc.Obj)
	}
	for o := range ix.hubs {
		ix.heap.Keep(o)
	}
	for o := range ix.sparse {
		ix.heap.Keep(o)
	}
}

// Pack implements [heap.Annex].
func (ix *Index) Pack(o *heap.Object, e *heap.Encoder) {
	var lost []slotLosses
	if known := ix.find(o); known != nil {
		lost = known.lost
		*known = entry{}
	}
	e.Int(len(lost))
	for i := range lost {
		e.Int(lost[i].slot)
		for from, cause := range lost[i].losses.Runs() {
			packCut(from, e)
			e.Write(cause)
		}
		e.Int(noMoreRuns)
	}
}

// Unpack implements [heap.Annex].
func (ix *Index) Unpack(o *heap.Object, d *heap.Decoder) {
	lost := make([]slotLosses, d.Int())
	for i := range lost {
		lost[i].slot = d.Int()
		for side := d.Int(); side != noMoreRuns; side = d.Int() {
			from := unpackCut(side, d)
			lost[i].losses.Set(keys.From(from), d.Write())
		}
	}
	ix.entry(o).lost = lost
}

// Each run starts with the side of its cut. Only a fork has cuts next to a k+ε.
const (
	belowKey = iota
	aboveKey
	noMoreRuns
)

func packCut(c keys.Cut, e *heap.Encoder) {
	if c.IsAbove() {
		e.Int(aboveKey)
	} else {
		e.Int(belowKey)
	}
	e.Key(c.Key())
}

func unpackCut(side int, d *heap.Decoder) keys.Cut {
	if side == aboveKey {
		return keys.Above(d.Key())
	}
	return keys.Below(d.Key())
}
