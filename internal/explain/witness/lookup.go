package witness

import (
	"fmt"
	"slices"

	"github.com/forepass/forepass/internal/engine/fieldname"
	"github.com/forepass/forepass/internal/engine/heap"
	"github.com/forepass/forepass/internal/engine/linear"
	"github.com/forepass/forepass/internal/engine/mapop"
	"github.com/forepass/forepass/internal/engine/spec"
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

// A plan says how a lookup runs. It starts at the time from. If it comes to the
// location waits, it makes that read and the rest at the time resume.
type plan struct {
	from   int64
	waits  heap.Loc
	resume int64
	undone *heap.Write // a change that it is spared, or nil
}

// A lookup is a whole operation that takes the spec's steps, and answers as the
// abstraction says.
type lookup struct {
	reader
	plan
	op     linear.Op
	waited bool
	astray bool // the checker has confirmed that it goes astray
}

// look runs a lookup of the key, and returns nil if it comes to no answer.
func (h *history) look(p plan) *lookup {
	kind := lookupKind(h.tl.Def)
	if kind == nil {
		return nil
	}
	root := h.tl.Root(kind.Reach, p.from)
	if root == nil {
		return nil
	}
	l := &lookup{reader: reader{tl: h.tl, kind: kind, key: h.key, now: p.from, hidden: p.undone}, plan: p}
	l.op = linear.Op{Kind: h.probe, Thread: h.tl.FreeThread, Call: p.from}
	l.log(trace.Event{Kind: trace.Call, Op: h.probe.Name, Key: h.key})
	l.begin(root)
	entry, _ := root.Loc(kind.Reach.KeyField) // the checker has seen to it
	found, ok := l.search(entry)
	h.work -= len(l.events)
	if !ok {
		return nil
	}
	if h.probe == mapop.Contains {
		l.op.Result = trace.Bool(found != nil)
	} else if found != nil && found.Shape.Entry.Value >= 0 {
		l.op.Result = l.load(heap.Loc{Obj: found, Slot: found.Shape.Entry.Value})
	}
	l.op.Return = l.now
	l.log(trace.Event{Kind: trace.End})
	l.log(trace.Event{Kind: trace.Return, Val: l.op.Result})
	return l
}

func (l *lookup) load(at heap.Loc) trace.Value {
	if at == l.waits {
		l.now = l.resume
		l.waited = true
	}
	return l.read(at)
}

// search returns the object that holds the key, or nil. Where the relation
// offers several indexed links, it goes down them as a skip list does. It is not
// ok if the relation leaves any other choice to the code, or goes round.
func (l *lookup) search(entry heap.Loc) (found *heap.Object, ok bool) {
	links, found := l.enter(entry)
	moves := 0
	for found == nil && len(links) > 0 {
		link := links[len(links)-1]
		_, level := fieldname.Split(link.Field())
		if link.Obj == nil || len(links) > 1 && level < 0 || moves > 2*len(l.tl.Objects()) {
			return nil, false
		}
		next, ok := l.follow(link)
		if !ok {
			return nil, false
		}
		var onward []heap.Loc
		if next.Obj != nil {
			onward, found = l.enter(next)
			if onward == nil && l.Value(next) == l.key {
				break
			}
		}
		onward = slices.DeleteFunc(onward, func(to heap.Loc) bool {
			_, higher := fieldname.Split(to.Field())
			return len(onward) > 1 && level >= 0 && higher > level
		})
		links = links[:len(links)-1]
		if len(onward) > 0 {
			links = onward
			moves++
		}
	}
	return found, true
}

// follow reads a link, and returns the key location that it leads to, or the zero Loc
// at an end. It is not ok if the link leads to several places, or to another field.
func (l *lookup) follow(link heap.Loc) (entry heap.Loc, ok bool) {
	l.load(link)
	switch next := l.steps(l.kind.Extend, link); len(next) {
	case 0:
		return heap.Loc{}, true
	case 1:
		return next[0], next[0].Obj == nil || next[0].Field() == l.kind.Reach.KeyField
	default:
		return heap.Loc{}, false
	}
}

// enter reads an object's key, and returns the links to go on by, or the object
// if it holds the key.
func (l *lookup) enter(entry heap.Loc) (links []heap.Loc, found *heap.Object) {
	o := entry.Obj
	key := l.load(entry)
	links = l.steps(l.kind.Extend, entry)
	load := func(slot int) trace.Value { return l.load(heap.Loc{Obj: o, Slot: slot}) }
	if key == l.key && o.Shape.Entry.Live(load) {
		return nil, o
	}
	return links, nil
}

// describe says what the lookup does, as the subject and verb of a sentence.
func (l *lookup) describe() string {
	how := fmt.Sprintf("runs at t=%d", l.from)
	if l.waited {
		how = fmt.Sprintf("starts at t=%d and waits before %v until t=%d", l.from, l.waits, l.resume)
	}
	return fmt.Sprintf("a %s that %s would return %v", mapop.Format(l.op.Kind.Name, l.key), how, l.op.Result)
}
