package witness

import (
	"slices"

	"github.com/forepass/forepass/internal/engine/fieldname"
	"github.com/forepass/forepass/internal/engine/heap"
	"github.com/forepass/forepass/internal/engine/linear"
	"github.com/forepass/forepass/internal/engine/mapop"
	"github.com/forepass/forepass/internal/engine/spec"
	"github.com/forepass/forepass/internal/explain/timeline"
	"github.com/forepass/forepass/trace"
)

// lookupKind returns the traversal that a lookup is, or nil if the spec does
// not say enough to predict one. A traversal whose base is its operation starts
// somewhere that the spec does not tell.
func lookupKind(s *spec.Definition) *spec.Traversal {
	i := slices.IndexFunc(s.Traversals, func(t *spec.Traversal) bool {
		return s.Abstraction != nil && t.Extend.Keyed() && !t.JustAbove && !t.FromOperation &&
			t.Reach.Root == s.Abstraction.Reach.Root && t.Reach.KeyField == s.Abstraction.Reach.KeyField
	})
	if i < 0 {
		return nil
	}
	return s.Traversals[i]
}

// A timing says when a lookup runs: it makes some reads at one time, and the
// rest at another.
type timing struct {
	from   int64
	reads  int
	resume int64
}

// A lookup is a whole operation that takes the spec's steps, and answers as the
// abstraction says.
type lookup struct {
	reader
	timing
	op    linear.Op
	made  int      // reads
	waits heap.Loc // what it reads first after its pause
}

// look runs a lookup, and returns nil if it does not come to an answer.
func look(tl *timeline.Timeline, kind *spec.Traversal, op *mapop.Kind, key trace.Value, when timing) *lookup {
	l := &lookup{reader: reader{tl: tl, kind: kind, key: key, now: when.from}, timing: when}
	root := tl.Root(kind.Reach, l.now)
	if root == nil {
		return nil
	}
	l.log(trace.Event{Kind: trace.Call, Op: op.String(), Key: key})
	l.begin(root)
	entry, _ := root.Loc(kind.Reach.KeyField)
	found, ok := l.search(entry)
	l.op = linear.Op{Kind: op, Thread: tl.FreeThread, Call: when.from}
	if op == mapop.Contains {
		l.op.Result = trace.Bool(found != nil)
	} else if found != nil && found.Shape.Entry.Value >= 0 {
		l.op.Result = l.load(heap.Loc{Obj: found, Slot: found.Shape.Entry.Value})
	}
	l.op.Return = l.now
	l.log(trace.Event{Kind: trace.End})
	l.log(trace.Event{Kind: trace.Return, Val: l.op.Result})
	if !ok {
		return nil
	}
	return l
}

func (l *lookup) load(at heap.Loc) trace.Value {
	if l.made == l.reads {
		l.now, l.waits = l.resume, at
	}
	l.made++
	return l.read(at)
}

// search returns the object that holds the key, or nil. Where the relation
// offers several indexed links, it goes down them as a skip list does.
func (l *lookup) search(entry heap.Loc) (found *heap.Object, ok bool) {
	links, found := l.enter(entry)
	for moves := 0; found == nil && len(links) > 0; {
		link := links[len(links)-1]
		_, level := fieldname.Split(link.Field())
		if len(links) > 1 && level < 0 || moves > 2*len(l.tl.Objects()) {
			return nil, false // the code's choice is not known, or it is going round
		}
		l.load(link)
		var onward []heap.Loc
		if next := l.steps(l.kind.Extend, link); len(next) == 1 && next[0].Obj != nil {
			if onward, found = l.enter(next[0]); onward == nil && l.tl.Value(next[0], l.now) == l.key {
				break
			}
		}
		onward = slices.DeleteFunc(onward, func(to heap.Loc) bool {
			_, higher := fieldname.Split(to.Field())
			return len(onward) > 1 && level >= 0 && higher > level
		})
		if links = links[:len(links)-1]; len(onward) > 0 {
			links = onward
			moves++
		}
	}
	return found, true
}

// enter reads an object's key, and returns the links to go on by, or the object
// if it holds the key.
func (l *lookup) enter(entry heap.Loc) (links []heap.Loc, found *heap.Object) {
	o, key := entry.Obj, l.load(entry)
	links = l.steps(l.kind.Extend, entry)
	if key == l.key && o.Shape.Entry.Live(func(slot int) trace.Value { return l.load(heap.Loc{Obj: o, Slot: slot}) }) {
		return nil, o
	}
	return links, nil
}

// start returns the state of a key in the first state of the timeline.
func start(tl *timeline.Timeline, key trace.Value) linear.State {
	a := tl.Def.Abstraction
	if a == nil {
		return linear.Anything
	}
	r := reader{tl: tl, kind: &spec.Traversal{Reach: a.Reach}, key: key, now: tl.First}
	value := func(o *heap.Object, slot int) trace.Value { return tl.Value(heap.Loc{Obj: o, Slot: slot}, tl.First) }
	path := r.path(a.Reach.Along, tl.Root(a.Reach, tl.First), func(l heap.Loc) bool {
		entry := &l.Obj.Shape.Entry
		return l.Slot == entry.Key && value(l.Obj, l.Slot) == key && entry.Live(func(slot int) trace.Value { return value(l.Obj, slot) })
	})
	if path == nil {
		return linear.State{}
	}
	if o := path[len(path)-1].Obj; o.Shape.Entry.Value >= 0 {
		return linear.Holding(value(o, o.Shape.Entry.Value))
	}
	return linear.Exists
}
