package hindsight

// This file adds readers to the operations of a run, and asks whether they fit.

import (
	"cmp"
	"slices"

	"github.com/forepass/forepass/internal/engine/linear"
	"github.com/forepass/forepass/internal/engine/mapop"
	"github.com/forepass/forepass/trace"
)

// A placing is a reader at the tightest times that hold its reads. One that does
// not stall can be placed at any instant of its leg.
type placing struct {
	reader    *Reader
	from, to  int   // instants
	call, ret int64 // times
}

// The times of a history put each step's calls and returns first. In the instant
// after it, readers that have stalled return, then readers run that do not stall,
// and then readers begin that will.
const (
	inStep = iota
	resumes
	passes
	begins
	phases
)

func timeOf(step, phase int) int64 { return int64(step*phases + phase) }

// fixed returns a copy of the reader whose legs each have one instant.
func (p placing) fixed() Reader {
	r := *p.reader
	r.Legs = slices.Clone(r.Legs)
	r.Legs[0].From = p.from
	if r.Stalls() > 0 {
		r.Legs[0].From = r.Legs[0].To
	}
	for i := range r.Legs {
		r.Legs[i].To = r.Legs[i].From
	}
	return r
}

// A trial is the operations of the run on one key, with readers to add to them.
type trial struct {
	from     int         // as in Options
	kind     *mapop.Kind // of the readers
	start    linear.State
	ops      []linear.Op
	placings []placing
	partial  bool // some had no room

	instants []int
	all      []linear.Op
	sweep    linear.Sweep
}

func (c *trial) load(h *History, lookup Lookup, key int, readers []Reader) {
	c.ops, c.placings, c.instants = c.ops[:0], c.placings[:0], c.instants[:0]
	c.kind = lookup.Kind
	c.start = linear.State{}
	setUp := false
	for i := range h.calls {
		call := &h.calls[i]
		if call.kind == nil || call.key != key {
			continue
		}
		op := linear.Op{
			Kind: call.kind, Arg: call.arg, Old: call.old, Result: call.result,
			Call: timeOf(call.called, inStep), Return: timeOf(call.returned, inStep),
		}
		if call.returned <= h.first {
			c.start = op.After(c.start)
			setUp = true
			continue
		}
		c.ops = append(c.ops, op)
		c.instants = append(c.instants, call.called-1, call.returned)
	}
	// The structure may have been made with the key in it.
	if first := &readers[0]; !setUp && first.Stalls() == 0 && first.Legs[0].From == h.first {
		op := linear.Op{Kind: lookup.Kind, Result: first.Result}
		if op.Result != trace.Bool(false) && !op.Result.IsNull() {
			c.start = op.After(linear.Exists)
		}
		if !c.start.Absent() && !c.fits(nil) {
			c.start = linear.State{}
		}
	}
	if c.uneventful(readers) {
		return
	}
	for i := range readers {
		if !readers[i].Broken {
			c.place(&readers[i])
		}
	}
}

// uneventful reports whether the key stays as it started, and every reader says so.
func (c *trial) uneventful(readers []Reader) bool {
	for i := range c.ops {
		if !c.ops[i].Observes(c.start) {
			return false
		}
	}
	for i := range readers {
		if readers[i].Result != readers[0].Result {
			return false
		}
	}
	op := linear.Op{Kind: c.kind, Result: readers[0].Result}
	return op.Observes(c.start)
}

// place adds a reader wherever it can matter. One that does not stall says most at
// the ends of its leg, and where the fewest operations are open.
func (c *trial) place(r *Reader) {
	add := func(from, to, fromPhase, toPhase int) {
		if to >= c.from {
			c.add(placing{r, from, to, timeOf(from, fromPhase), timeOf(to, toPhase)})
		}
	}
	leg := r.Legs[0]
	if r.Stalls() > 0 {
		add(leg.To, r.Legs[r.Stalls()].From, begins, resumes)
		return
	}
	add(leg.From, leg.From, passes, passes)
	add(leg.To, leg.To, passes, passes)
	for _, at := range c.instants {
		if leg.From < at && at < leg.To {
			add(at, at, passes, passes)
		}
	}
}

// mostStalled leaves a sweep room for the operations of the run.
const mostStalled = linear.MaxOpen / 2

// add keeps, of two placings with one answer, only the one within the other.
func (c *trial) add(p placing) {
	holds := func(outer, inner *placing) bool {
		return outer.call <= inner.call && inner.ret <= outer.ret && outer.reader.Result == inner.reader.Result
	}
	stalled := 0
	for i := len(c.placings) - 1; i >= 0; i-- {
		q := &c.placings[i]
		switch {
		case holds(&p, q):
			return
		case holds(q, &p):
			c.placings = slices.Delete(c.placings, i, i+1)
		case q.from < q.to:
			stalled++
		}
	}
	if p.from < p.to && stalled >= mostStalled {
		c.partial = true
		return
	}
	c.placings = append(c.placings, p)
}

// fits reports whether the operations have a linearization with the readers.
func (c *trial) fits(readers []placing) bool {
	c.all = append(c.all[:0], c.ops...)
	for _, p := range readers {
		c.all = append(c.all, linear.Op{Kind: c.kind, Result: p.reader.Result, Call: p.call, Return: p.ret})
	}
	return !c.sweep.Refutes(c.start, c.all)
}

// fewest returns readers that do not fit, none of which can be spared. It prefers
// those that stall least.
func (c *trial) fewest() []placing {
	slices.SortStableFunc(c.placings, func(p, q placing) int { return cmp.Compare(p.reader.Stalls(), q.reader.Stalls()) })
	return Fewest(c.placings, func(some []placing) bool { return !c.fits(some) })
}

// Fewest returns some of the readers that are wrong together, as all must be, and none of
// which can be spared. It prefers the first.
func Fewest[R any](readers []R, wrong func([]R) bool) []R {
	for i := range readers {
		if wrong(readers[i : i+1]) {
			return readers[i : i+1]
		}
	}
	for i := len(readers) - 1; i >= 0; i-- {
		if rest := slices.Delete(slices.Clone(readers), i, i+1); wrong(rest) {
			readers = rest
		}
	}
	return readers
}
