package judge

// This file judges a type's own methods by what they do on one thread. A history is right if
// its calls, made one at a time on a new instance in some order that respects their times,
// give the same results, and those that were left blocked then block too.
//
// An instance cannot be copied or taken back, so each order has to be run from the start.
// The runs are kept as a tree, in which a node is a sequence of calls with the result of
// the last. After Put(1) Put(2) Get() and Put(1) Get() it is
//
//	Put(1) ─┬─ Put(2) ── Get() = 1
//	        └─ Get() = 1
//
// and most histories of a scenario need no run that is not there already.

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/forepass/forepass/internal/run/workload"
	"github.com/forepass/forepass/trace"
)

// A Replay is the [Judge] that compares calls with sequential runs. It is not safe for
// concurrent use.
type Replay struct {
	// Influence, if set, is asked before a history is called wrong.
	Influence Influence

	alone Chancy
	what  string // that it runs, as in "a new instance"
	root  *node
	nodes int
	// trusted is set once its runs have been found not to depend on chance.
	trusted bool
}

// A Chancy returns an [Alone] for each number. They differ in all that a run leaves to chance.
type Chancy func(chance uint64) Alone

type node struct {
	result   trace.Value
	ending   ending
	steady   bool // other chances have given the same up to here
	children map[invocation]*node
}

// outcomeOf returns a node for the call with an index, of a run that got as far as that.
func outcomeOf(i int, results []trace.Value, blocked bool) *node {
	switch {
	case i < len(results):
		return &node{result: results[i]}
	case blocked:
		return &node{ending: blocks}
	default:
		return &node{ending: breaks}
	}
}

// String returns what the call does, as in "returns 1".
func (n *node) String() string {
	return [...]string{returns: fmt.Sprint("returns ", n.result), blocks: "blocks", breaks: "panics"}[n.ending]
}

// An ending says what became of a call that was made alone.
type ending uint8

const (
	returns ending = iota
	blocks
	breaks // by a panic, say
)

type invocation struct{ name, args string }

func invocationOf(op workload.Op) invocation { return invocation{op.Name, op.Args} }

// mostNodes bounds the tree, which starts again when it is full.
const mostNodes = 100_000

// NewReplay returns the judge that goes by the runs that alone makes, on what the words say.
func NewReplay(alone Chancy, what string) *Replay {
	return &Replay{alone: alone, what: what, root: new(node)}
}

// learn runs the calls, and adds them to the tree as far as they get.
func (r *Replay) learn(ops []workload.Op) {
	results, blocked := r.alone(0)(ops)
	n := r.root
	for i, op := range ops[:min(len(results)+1, len(ops))] {
		child := n.children[invocationOf(op)]
		if child == nil {
			child = outcomeOf(i, results, blocked)
			if n.children == nil {
				n.children = map[invocation]*node{}
			}
			n.children[invocationOf(op)] = child
			r.nodes++
		}
		n = child
	}
}

// A walk is the [machine] that goes through the tree for one history.
type walk struct {
	*Replay
	calls    []Call
	returned []int // the indexes of the calls that did, in that order
	open     []int // and of the others
	taken    []bool

	at   *node
	path []workload.Op
	// strays is set if two runs of the same calls have differed.
	strays bool
	// fitted is set if some order gives all the calls that returned their results.
	fitted bool
	// misfits has those that come after the longest orders, the longest first.
	misfits []misfit
}

// A misfit is a call that does something else after an order than it did in the history.
type misfit struct {
	order []workload.Op
	at    *node // of the order
	call  int
	got   *node
}

const mostMisfits = 32

// noteMisfit records that a call cannot come next.
func (w *walk) noteMisfit(i int, got *node) {
	place := slices.IndexFunc(w.misfits, func(m misfit) bool { return len(m.order) < len(w.path) })
	if place < 0 {
		place = len(w.misfits)
	}
	if place < mostMisfits {
		w.misfits = slices.Insert(w.misfits, place, misfit{slices.Clone(w.path), w.at, i, got})
		w.misfits = w.misfits[:min(len(w.misfits), mostMisfits)]
	}
}

// Judge implements [Judge].
func (r *Replay) Judge(calls []Call) Verdict {
	if r.nodes > mostNodes {
		r.root, r.nodes = new(node), 0
	}
	w := &walk{Replay: r, calls: calls, at: r.root, taken: make([]bool, len(calls))}
	for i, c := range calls {
		if c.Returned == Never {
			w.open = append(w.open, i)
		} else {
			w.returned = append(w.returned, i)
		}
	}
	slices.SortStableFunc(w.returned, func(i, j int) int { return cmp.Compare(calls[i].Returned, calls[j].Returned) })
	spans := make([]span, len(w.returned))
	for n, i := range w.returned {
		spans[n] = span{calls[i].Called, calls[i].Returned}
	}
	const budget = 50_000
	found, decided := findOrder(spans, w, budget)
	switch {
	case found:
		return Verdict{}
	case !decided:
		return Verdict{Undecided: true}
	}
	err := w.confirm()
	if err == nil {
		err = w.refuseInfluence()
	}
	switch {
	case err != nil:
		return Verdict{Err: err}
	case w.strays:
		return Verdict{Undecided: true}
	case w.fitted:
		return Verdict{Waits: true}
	default:
		return Verdict{Wrong: w.wrong()}
	}
}

// Beside implements [Judge].
func (r *Replay) Beside(calls []Call) (wrong func([]Call) bool, done func()) {
	return besideAnew(r, calls)
}

// after returns the node of a call that comes next. If that has to be run, so are the calls
// that are likely to follow it.
func (w *walk) after(i int) *node {
	call := invocationOf(w.calls[i].Op)
	if w.at.children[call] == nil {
		ops := append(slices.Clone(w.path), w.calls[i].Op)
		for _, j := range w.returned {
			if !w.taken[j] && j != i && !w.calls[j].imagined() && !w.calls[i].imagined() {
				ops = append(ops, w.calls[j].Op)
			}
		}
		w.learn(ops)
	}
	if w.at.children[call] == nil {
		w.strays = true
		return &node{ending: breaks}
	}
	return w.at.children[call]
}

func (w *walk) step(n int) (undo func(), ok bool) {
	i := w.returned[n]
	c := &w.calls[i]
	next := w.after(i)
	if next.ending != returns || next.result != c.Result {
		w.noteMisfit(i, next)
		return nil, false
	}
	at, path := w.at, w.path
	w.taken[i] = true
	if !c.imagined() { // which is taken to change nothing
		w.at, w.path = next, append(w.path, c.Op)
	}
	return func() {
		w.at, w.path = at, path
		w.taken[i] = false
	}, true
}

// fingerprint goes by the node, so it spares only the orders that differ in their readers.
func (w *walk) fingerprint(text []byte) ([]byte, bool) {
	if !w.calls[len(w.calls)-1].imagined() {
		return nil, false
	}
	return fmt.Appendf(text, "%p", w.at), true
}

func (w *walk) ends() bool {
	w.fitted = true
	for _, i := range w.open {
		if next := w.after(i); next.ending != blocks {
			w.noteMisfit(i, next)
			return false
		}
	}
	return true
}

func (w *walk) wrong() *Wrong {
	m := w.misfits[0]
	c := w.calls[m.call]
	return &Wrong{Call: m.call, Class: c.Name, Words: func() (summary, note, why string) {
		note = fmt.Sprintf("It was called at t=%d. On %s%s, it %v.", c.Called, w.what, afterCalls(m.order), m.got)
		why = fmt.Sprintf("In no order that respects their times do these calls give these results when they are "+
			"made one at a time on %s.", w.what)
		return c.String() + " fits no order of the calls", note, why
	}}
}

func afterCalls(ops []workload.Op) string {
	const most = 6
	if len(ops) == 0 {
		return ""
	}
	var calls []string
	if len(ops) > most {
		calls = append(calls, fmt.Sprintf("%d calls and then", len(ops)-most+1))
		ops = ops[len(ops)-most+1:]
	}
	for _, op := range ops {
		calls = append(calls, op.String())
	}
	return ", after " + strings.Join(calls, " ")
}
