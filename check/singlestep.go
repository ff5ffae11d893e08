package check

import (
	"cmp"
	"fmt"

	"github.com/forepass/forepass/internal/engine/flow"
	"github.com/forepass/forepass/internal/engine/heap"
	"github.com/forepass/forepass/internal/engine/keys"
	"github.com/forepass/forepass/internal/engine/replay"
	"github.com/forepass/forepass/trace"
)

// SingleStep fails if, in some state, a traversal can step from a location that
// is reachable for a key to one that is not.
const SingleStep Name = "single-step"

var singleStepCheck = &definition{
	name:      SingleStep,
	needsPast: true,
	start: func(in *inspection) {
		c := &singleSteps{inspection: in, shared: make([]*flow.Exits, len(in.Kinds))}
		for i, k := range in.Kinds {
			if k.ExtraWithoutGhosts {
				c.shared[i] = flow.NewExits(k.Whole.Index, k.Extra)
			}
		}
		in.On.Step = append(in.On.Step, c.step)
		in.On.Begin = append(in.On.Begin, c.begin)
		in.On.Fork = append(in.On.Fork, c.fork)
		in.On.End = append(in.On.End, func(w *replay.Walk, _ *trace.Event) { delete(c.forked, w.Index) })
	},
}

// singleSteps follows the steps out of what each index has as reachable. It has
// no Exits for an index whose predicate takes every step that the traversal does.
type singleSteps struct {
	*inspection
	shared []*flow.Exits // by kind
	forked map[*flow.Index]*flow.Exits
}

func (c *singleSteps) exits(s *replay.Scope) *flow.Exits {
	if s.Forked() {
		return c.forked[s.Index]
	}
	return c.shared[s.Kind.ID]
}

func (c *singleSteps) fork(w *replay.Walk) {
	if len(w.Kind.Extra.Rules) == 0 {
		return
	}
	if c.forked == nil {
		c.forked = map[*flow.Index]*flow.Exits{}
	}
	c.forked[w.Index] = flow.NewExits(w.Index, w.Kind.Extra)
}

// step reports the exits that a step has opened.
func (c *singleSteps) step(step *heap.Step) {
	for _, exits := range c.forked {
		exits.Update(step)
	}
	for i, k := range c.Kinds {
		c.examined = c.examined || k.Active()
		shared := c.shared[i]
		if shared != nil {
			shared.Update(step)
		}
		for s := range k.Scopes(func(*replay.Scope) bool { return shared != nil && len(shared.Opened()) > 0 }) {
			if exits := c.exits(s); exits != nil {
				c.reportOpened(s, exits, step)
			}
		}
	}
}

func (c *singleSteps) reportOpened(s *replay.Scope, exits *flow.Exits, step *heap.Step) {
	for _, opened := range exits.Opened() {
		among := s.Claimed(opened.Keys)
		if among.Empty() {
			continue
		}
		// To find the exit takes a look at every object, so it is put off if the
		// write is known without it.
		explain := func() (Finding, *heap.Write) {
			exit, loss := pickExit(s, exits, func(e flow.Exit) bool { return e.To == opened.To }, among)
			w := cmp.Or(step.Write(exit.From), step.AnyWrite())
			if loss != nil && loss.T == step.T {
				w = loss
				loss = nil
			}
			return singleStepFinding(s, exit, loss, writeAccess(w, "After this, ")), w
		}
		w := step.AnyWrite()
		if len(step.Changes)+len(step.Ghosts) > 1 {
			_, w = explain()
		}
		c.add(step.T, violation{thread: w.Thread, cause: cause{second: writeSite(w)}}, func() Finding {
			f, _ := explain()
			return f
		})
	}
}

// begin reports an exit that is open in the first state of a traversal's scope.
func (c *singleSteps) begin(w *replay.Walk, e *trace.Event) {
	if !w.Kind.PerTraversal {
		return
	}
	c.examined = true
	exits := c.exits(&w.Scope)
	if exits == nil || !exits.Any(w.At()) {
		return
	}
	c.add(e.T, eventViolation(nil, heap.Loc{}, w.Thread, e), func() Finding {
		exit, loss := pickExit(&w.Scope, exits, func(flow.Exit) bool { return true }, w.Keys)
		return singleStepFinding(&w.Scope, exit, loss, accessOf(e, w.Thread.Call, "At this point, "))
	})
}

// pickExit returns an exit that is wanted, and the write that last reduced its
// target, or nil. Its keys are some of those given of which that is true.
func pickExit(s *replay.Scope, exits *flow.Exits, wanted func(flow.Exit) bool, among keys.Set) (flow.Exit, *heap.Write) {
	for exit := range exits.All() {
		exit.Keys = s.Claimed(exit.Keys.Intersect(among))
		if exit.Keys.Empty() || !wanted(exit) {
			continue
		}
		for _, loss := range s.Index.LastLosses(exit.To, exit.Keys) {
			if lost := s.Claimed(loss.Keys); !lost.Empty() {
				exit.Keys = lost
				return exit, loss.Cause
			}
			exit.Keys = exit.Keys.Minus(loss.Keys)
		}
		return exit, nil
	}
	panic("check: an exit was opened, and there is none")
}

func singleStepFinding(s *replay.Scope, exit flow.Exit, loss *heap.Write, effect Access) Finding {
	k := s.Kind
	effect.Note += fmt.Sprintf("%v is reachable for %v and leads to %v, which is not.", exit.From, exit.Keys, exit.To)
	return Finding{
		Summary: fmt.Sprintf("%s leads to %s, which is not reachable", k.Label(exit.From), k.Label(exit.To)),
		Why: fmt.Sprintf("A %s can step from a place that %q covers to one that it does not, with no write in between. "+
			"It may then act on something that other searches do not find.", k.Name, k.Reach.Name),
		Traversal: k.Name,
		Keys:      keysOf(exit.Keys),
		Location:  locationOf(exit.From),
		Cause:     reduction(loss, exit.To, exit.Keys),
		Effect:    effect,
	}
}
