package hindsight

import (
	"cmp"
	"slices"

	"github.com/forepass/forepass/internal/engine/linear"
	"github.com/forepass/forepass/internal/run/journal"
	"github.com/forepass/forepass/trace"
)

// Options say which readers to try.
type Options struct {
	// Stalls is the number of times that a reader may stall. Where the readers of a
	// key are few, they may stall once more.
	Stalls int
	// Optimistic lets a reader lock and write as if no other thread could tell.
	// Fewer of its suspects are then confirmed.
	Optimistic bool
	// From, if not zero, leaves out the readers that end before that instant.
	From int
	// Lines, if not nil, turns positions on, and is as in [journal.Options].
	Lines map[string]journal.Line
}

// Findings are what a search of one run came to.
type Findings struct {
	Tried int
	// Suspects has at most one set of readers for each key: the fewest whose answers
	// do not fit the run, or one that is broken.
	Suspects [][]Reader
	// Obstacle, if not nil, is the first thing that kept a reader from its end.
	Obstacle *Obstacle
}

const (
	// fewReaders is the number of a key's readers up to which one more stall is cheap.
	fewReaders = 6
	// mostReaders bounds those of a key, for each stall that they may make.
	mostReaders = 512
)

// Search tries the readers of some keys. The run must have come to its end, with
// its threads not yet unwound.
func (h *History) Search(lookup Lookup, keys []int, opts Options) Findings {
	var found Findings
	if !h.started {
		return found
	}
	r := newReading(h, lookup, opts)
	h.withMemory(r, func() {
		for _, key := range keys {
			readers, tried := h.readers(r, key, opts.Stalls)
			if r.limited && tried <= fewReaders {
				readers, tried = h.readers(r, key, opts.Stalls+1)
			}
			found.Tried += len(readers)
			if suspects := h.judge(lookup, key, readers, opts.From); suspects != nil {
				found.Suspects = append(found.Suspects, suspects)
			}
		}
	})
	found.Obstacle = r.obstacle
	return found
}

// Readers returns every reader of a key that stalls no more often than the
// options say, under the same conditions as Search.
func (h *History) Readers(lookup Lookup, key int, opts Options) (readers []Reader) {
	r := newReading(h, lookup, opts)
	h.withMemory(r, func() { readers, _ = h.readers(r, key, opts.Stalls) })
	return readers
}

// readers returns those that come to an end, in a slice that is valid until the
// next call, and the number that it tried.
func (h *History) readers(r *reading, key, stalls int) (readers []Reader, tried int) {
	readers, legs := h.spareReaders[:0], h.spareLegs[:0]
	r.opts.Stalls = stalls
	r.limited = false
	r.choices = r.choices[:0]
	for more := true; more && tried < mostReaders*max(stalls, 1); more = r.next() {
		tried++
		reader, end := r.run(key, h.first)
		if end == pointless {
			continue
		}
		legs = append(legs, reader.Legs...)
		reader.Legs = legs[len(legs)-len(reader.Legs):]
		readers = append(readers, reader)
	}
	h.spareReaders, h.spareLegs = readers, legs
	return readers, tried
}

// A placing is a reader at the tightest times that hold its reads. One that does
// not stall can be placed at any instant of its leg.
type placing struct {
	reader   *Reader
	from, to int // instants
	op       linear.Op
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

// judge returns the fewest readers that show a fault, or nil.
func (h *History) judge(lookup Lookup, key int, readers []Reader, from int) []Reader {
	if i := slices.IndexFunc(readers, func(r Reader) bool { return r.Broken }); i >= 0 {
		r := &readers[i]
		return []Reader{placing{reader: r, from: r.Legs[0].From}.fixed()}
	}
	if len(readers) == 0 {
		return nil
	}
	c := &h.trial
	c.from = from
	c.load(h, lookup, key, readers)
	if c.fits(c.placings) {
		return nil
	}
	var suspects []Reader
	for _, p := range c.fewest() {
		suspects = append(suspects, p.fixed())
	}
	return suspects
}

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
	from     int // as in Options
	start    linear.State
	ops      []linear.Op
	placings []placing

	instants []int
	all      []*linear.Op
	sweep    linear.Sweep
}

func (c *trial) load(h *History, lookup Lookup, key int, readers []Reader) {
	c.ops, c.placings, c.instants = c.ops[:0], c.placings[:0], c.instants[:0]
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
	}
	for i := range readers {
		c.place(lookup, &readers[i])
	}
}

// place adds a reader wherever it can matter. One that does not stall says most at
// the ends of its leg, and where the fewest operations are open.
func (c *trial) place(lookup Lookup, r *Reader) {
	add := func(from, to, fromPhase, toPhase int) {
		op := linear.Op{Kind: lookup.Kind, Result: r.Result, Call: timeOf(from, fromPhase), Return: timeOf(to, toPhase)}
		if to >= c.from {
			c.add(placing{r, from, to, op})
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
		return outer.op.Result == inner.op.Result && outer.op.Call <= inner.op.Call && inner.op.Return <= outer.op.Return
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
	if p.from == p.to || stalled < mostStalled {
		c.placings = append(c.placings, p)
	}
}

// fits reports whether the operations have a linearization with the readers.
func (c *trial) fits(readers []placing) bool {
	c.all = c.all[:0]
	for i := range c.ops {
		c.all = append(c.all, &c.ops[i])
	}
	for i := range readers {
		c.all = append(c.all, &readers[i].op)
	}
	return c.sweep.Linearizable(c.start, c.all)
}

// fewest returns readers that do not fit, none of which can be spared. It prefers
// those that stall least, and returns none if the run does not fit by itself.
func (c *trial) fewest() []placing {
	if !c.fits(nil) {
		return nil
	}
	needed := c.placings
	slices.SortStableFunc(needed, func(p, q placing) int { return cmp.Compare(p.reader.Stalls(), q.reader.Stalls()) })
	for i := range needed {
		if !c.fits(needed[i : i+1]) {
			return needed[i : i+1]
		}
	}
	for i := len(needed) - 1; i >= 0; i-- {
		if rest := slices.Delete(slices.Clone(needed), i, i+1); !c.fits(rest) {
			needed = rest
		}
	}
	return needed
}
