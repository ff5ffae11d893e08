package replay

import "slices"

// A Packing says when a replay packs the objects that are out of use. If it ever does,
// a hook that holds on to a write must retain it, and one that holds on to an
// unreachable object must rely only on its ID and its Shape.
type Packing uint8

// The choices of when to pack.
const (
	PackNever Packing = iota
	PackWhenDue
	PackAlways // before each step, which only a test can afford
)

// forget now and then drops the history that no open operation or traversal
// can ask about.
func (r *Replay) forget() {
	const period = 256
	r.steps++
	if r.steps < period+len(r.byID) && r.Packing != PackAlways {
		return
	}
	r.steps = 0
	oldest := r.oldest()
	for _, ix := range r.indexes {
		ix.Forget(oldest)
	}
	if r.Packing == PackNever {
		r.Heap.Forget(oldest)
		return
	}
	r.Heap.Recycle(oldest)
	if r.Packing == PackAlways || r.Heap.PackingIsDue() {
		r.keepObjects()
		r.Heap.Pack(oldest)
	}
}

// oldest returns the earliest time that can still be asked about.
func (r *Replay) oldest() int64 {
	oldest := r.now
	fromOperation := slices.ContainsFunc(r.Kinds, func(k *Kind) bool { return k.FromOperation })
	for _, th := range r.byID {
		if th.calling && fromOperation {
			oldest = min(oldest, th.calledAt)
		} else if th.walking {
			oldest = min(oldest, th.walk.After)
		}
	}
	return oldest
}

// keepObjects tells the heap which objects are in use.
func (r *Replay) keepObjects() {
	for _, ix := range r.indexes {
		ix.KeepObjects()
	}
	for _, th := range r.byID {
		if !th.walking {
			continue
		}
		for l := range th.walk.Reached() {
			r.Heap.Keep(l.Obj)
		}
		if th.walk.Forked() {
			th.walk.Index.KeepObjects()
		}
	}
}
