package check

import (
	"math"
	"slices"

	"github.com/forepass/forepass/internal/engine/flow"
	"github.com/forepass/forepass/internal/engine/heap"
	"github.com/forepass/forepass/internal/engine/keys"
	"github.com/forepass/forepass/internal/engine/spec"
	"github.com/forepass/forepass/trace"
)

// A replay is the state that the checks look at.
type replay struct {
	heap       *heap.Heap
	views      []*view
	kinds      []*kind // by the ID of their traversal
	threads    map[int64]*thread
	recent     [64]*thread // by id, modulo its length
	busy       int         // threads in an operation or a traversal
	steps      int         // since the past was last forgotten
	stats      Stats
	historical bool // some check asks about reachability in the past
}

// A view is the index of a predicate, with what the last step did to it.
type view struct {
	*flow.Index
	pred    *spec.Predicate
	changes []flow.Change
}

// A kind is one of the spec's traversals.
type kind struct {
	*spec.Traversal
	whole scope   // the whole execution, for every key
	open  []*walk // kept only under scope: traversal
}

// A scope is a stretch of time and a set of keys for which the conditions on
// writes are checked.
type scope struct {
	kind  *kind
	view  *view
	keys  keys.Set
	after int64    // only writes after this time count
	steps *demands // nil if single-step cannot fail or is off
}

// prepare makes the views and kinds that the spec needs.
func (c *Checker) prepare() {
	c.threads = map[int64]*thread{}
	c.historical = c.singleStep.on || c.forepassed.on || c.strong.on || c.field.on || c.traversal.on || c.traversalField.on
	if !c.historical {
		c.heap.KeepNoHistory()
	}
	for _, t := range c.spec.Traversals {
		k := &kind{Traversal: t}
		k.whole = scope{kind: k, view: c.viewOf(t.Reach), keys: keys.All(), after: math.MinInt64}
		if c.singleStep.on && len(t.Extra.Beyond(t.Reach.Along, c.spec.Ghosts)) > 0 {
			k.whole.steps = newDemands(t.Extra, k.whole.view)
		}
		c.kinds = append(c.kinds, k)
	}
	if a := c.spec.Abstraction; a != nil && c.linearizable.on {
		c.abstraction.view = c.viewOf(a.Reach)
	}
}

func (c *Checker) viewOf(p *spec.Predicate) *view {
	for _, v := range c.views {
		if c.spec.Equivalent(v.pred, p) {
			return v
		}
	}
	v := &view{Index: flow.New(p, c.heap), pred: p}
	if !c.historical {
		v.KeepNoHistory()
	}
	c.views = append(c.views, v)
	return v
}

func (v *view) update(step *heap.Step) (err error) {
	if v.changes, err = v.Update(step); err != nil {
		return &trace.Error{Origin: step.Origin, Err: err}
	}
	return nil
}

// step applies the writes among the events of a moment, and checks them.
func (c *Checker) step(events []trace.Event) error {
	c.forget()
	if err := c.heap.Create(events); err != nil {
		return err
	}
	if c.useAfterFree.examined {
		c.checkFreedWrites(events)
	}
	if len(c.spec.Ghosts) > 0 && c.historical {
		c.forkViews(events)
	}
	step, err := c.heap.Write(events, c.callOf)
	if err != nil {
		return err
	}
	c.stats.Writes += len(step.Changes)
	for _, v := range c.views {
		if err := v.update(step); err != nil {
			return err
		}
		for i := range v.changes {
			if change := &v.changes[i]; change.Loc.Obj != nil && !change.Lost.Empty() {
				c.stats.Reductions++
			}
		}
	}
	if c.linearizable.on {
		c.abstract(step)
	}
	for i := 0; i < len(c.kinds) && c.historical; i++ {
		if err := c.stepKind(c.kinds[i], step); err != nil {
			return err
		}
	}
	return nil
}

func (c *Checker) stepKind(k *kind, step *heap.Step) error {
	k.whole.steps.update(step)
	if !k.PerTraversal {
		c.judge(&k.whole, step)
	}
	// Most steps concern none of the traversals that share the view.
	concerns := len(k.open) > 1 && (k.whole.steps != nil && len(k.whole.steps.fresh) > 0 || slices.ContainsFunc(step.Changes, k.whole.suspect))
	for i, w := range k.open {
		if w.forked() {
			if err := w.view.update(step); err != nil {
				return err
			}
			w.steps.update(step)
		}
		if concerns || w.forked() || i == 0 { // one, so that the checks have looked
			c.judge(&w.scope, step)
		}
	}
	return nil
}

// suspect reports whether w could break a condition for any key of any scope
// with this view.
func (s *scope) suspect(w *heap.Write) bool {
	claimed, entry := s.fieldKeys(w.Loc)
	return s.view.Losses(w.Loc) != nil || !claimed.Empty() && s.view.Losses(entry) != nil
}

// judge tests a step against the conditions on writes.
func (c *Checker) judge(s *scope, step *heap.Step) {
	c.checkSingleStep(s, step)
	for _, w := range step.Changes {
		c.checkForepassed(s, w)
		c.checkFieldForepassed(s, w)
	}
}

// claimed drops from a set the keys that no traversal of the scope can have.
func (s *scope) claimed(set keys.Set) keys.Set {
	if s.kind.JustAbove && !s.kind.PerTraversal {
		return set.WithoutPoints()
	}
	return set
}

// searchKey returns the set of the one key that a traversal given k looks for.
func (k *kind) searchKey(key trace.Value) keys.Set {
	if k.JustAbove {
		return keys.JustAbove(key)
	}
	return keys.Only(key)
}

// forkViews gives a view of its own to each open traversal that the coming
// writes may make see the ghosts differently from the shared view.
func (c *Checker) forkViews(events []trace.Event) {
	for i := range events {
		e := &events[i]
		if e.Kind != trace.Write {
			continue
		}
		l, err := c.heap.Loc(e.Obj, e.Field)
		if err != nil || l.Obj.Shape.Roles[l.Slot]&(spec.Ghost|spec.Shadowed) == 0 {
			continue // the heap reports the error
		}
		for _, k := range c.kinds {
			for _, w := range k.open {
				if k.Reach.Haunted && !w.forked() && flow.Diverges(l, e.Val, w.at()) {
					w.fork(c.singleStep.on)
				}
			}
		}
	}
}

// forget now and then drops the history that no open operation or traversal
// can ask about.
func (c *Checker) forget() {
	if c.steps++; c.steps < 256+len(c.threads) {
		return
	}
	c.steps = 0
	oldest := c.oldestNeeded()
	c.heap.Forget(oldest)
	for _, v := range c.views {
		v.Forget(oldest)
	}
}

func (c *Checker) oldestNeeded() int64 {
	oldest := c.now
	if !c.historical {
		return oldest
	}
	fromOperation := slices.ContainsFunc(c.kinds, func(k *kind) bool { return k.FromOperation })
	for _, th := range c.threads {
		if th.calling && fromOperation {
			oldest = min(oldest, th.calledAt)
		} else if th.walking {
			oldest = min(oldest, th.walk.after)
		}
	}
	return oldest
}
