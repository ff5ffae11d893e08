package hindsight

// This file runs one lookup against the history, in each way that it can go.
//
// A reader is at some instant, and memory is in the state of that instant. When
// it comes to read something that is written later, it can read it as it is, or
// go on to the instant of any of those writes. The invariant is that all it has
// read since it last stalled was so at every instant from the present one up to
// until. To go past that is to stall.
//
// Say a is written in step 3 and b in steps 2 and 5, and the lookup reads a, b:
//
//	old a, first b     instants 0 to 1
//	old a, second b    instant 2
//	old a, third b     starts at 2, and stalls until 5
//	new a, second b    instants 3 to 4
//	new a, third b     from instant 5 on

import (
	"iter"
	"slices"
	"unsafe"

	"github.com/forepass/forepass/internal/run/journal"
	"github.com/forepass/forepass/internal/run/sched"
	"github.com/forepass/forepass/trace"
)

const (
	// mostAccesses bounds a reader, and with it the memory that it can take.
	mostAccesses = 200_000
	// mostSpins is the number of times that a reader must be seen to go round, with
	// nothing left to wait for, to be taken for one that never ends.
	mostSpins = 1024
	// waitingRounds is the number of times that a reader goes round, with a write to
	// come, before it is taken to be waiting for that.
	waitingRounds = 3
	// mostRemembered bounds the reads that a reader can be seen to make again.
	mostRemembered = 32
)

// A reading is the [journal.Reader] that runs each way of a lookup.
type reading struct {
	history *History
	lookup  Lookup
	opts    Options
	thread  *journal.Thread

	// choices has the way that the reader goes at each read with several.
	choices []choice
	// limited is set if some way was left out for the number of its stalls.
	limited bool
	// rechecks is set if that was at a second read of one place. A lookup that checks what it
	// has read is misled only by a change and its undoing, which takes two stalls.
	rechecks bool
	// found has the readers that came to an end, and foundLegs their legs.
	found     []Reader
	foundLegs []Leg
	// unfinished is set if the ways were too many to try.
	unfinished bool
	obstacle   *Obstacle
	// partial is set if a real lookup might do what no reader has.
	partial bool

	// These are of the reader that is running.
	key                    int
	depth, accesses, spins int
	trail                  []unsafe.Pointer // what it has read since memory last moved
	changing               []unsafe.Pointer // what it has read that was yet to be written
	origin                 unsafe.Pointer   // what it read first
	yielded                bool             // its last step only let others run
	now, until             int
	legs                   []Leg
	spin                   sched.SpinDetector
	own                    []journal.Write // its writes, which are undone in the end
	cut                    ending
	seen                   func(span) // may be nil

	scratch []int
}

type choice struct{ taken, options int }

// An ending says how a reader came to its end.
type ending uint8

const (
	answered ending = iota
	broken
	waiting
	obstructed
)

// stop is the panic that ends a reader early.
type stop struct{}

// newReading returns one that takes the place of the history's last, and its space.
func newReading(h *History, lookup Lookup, opts Options) *reading {
	if h.reading == nil {
		h.reading = new(reading)
	}
	r := h.reading
	*r = reading{
		history: h, lookup: lookup, opts: opts,
		choices: r.choices[:0], found: r.found, foundLegs: r.foundLegs,
		trail: r.trail, changing: r.changing, legs: r.legs, spin: r.spin, own: r.own, scratch: r.scratch,
	}
	r.thread = journal.NewReader(r, opts.Lines)
	return r
}

// run runs the lookup from an instant, the way that the choices say. The legs of
// the reader are valid until the next call.
func (r *reading) run(key, from int) (Reader, ending) {
	r.key = key
	r.depth, r.accesses, r.spins = 0, 0, 0
	r.trail = r.trail[:0]
	r.changing = r.changing[:0]
	r.origin = nil
	r.yielded = false
	r.now, r.until = from, r.history.last
	r.legs = append(r.legs[:0], Leg{})
	r.spin.Reset()
	r.cut = answered
	r.history.moveTo(from)
	r.history.Alive()

	result, ok := r.call(key)
	r.undoOwn()
	end := r.cut // which a lookup that recovers may have kept from us
	if !ok && end == answered {
		end = broken
	}
	return r.reader(result, end), end
}

// reader returns the one that has just ended.
func (r *reading) reader(result trace.Value, end ending) Reader {
	r.endLeg()
	return Reader{Key: r.key, Result: result, Broken: end == broken, Accesses: r.accesses, Legs: r.legs}
}

func (r *reading) call(key int) (result trace.Value, ok bool) {
	defer func() { _ = recover() }() // the replay will say what the panic was
	return r.lookup.Run(r.thread, key), true
}

// next moves the choices on, and reports false if every way has been tried.
func (r *reading) next() bool {
	r.choices = r.choices[:min(r.depth, len(r.choices))]
	for n := len(r.choices); n > 0; n-- {
		if c := &r.choices[n-1]; c.taken+1 < c.options {
			c.taken++
			r.choices = r.choices[:n]
			return true
		}
	}
	r.choices = r.choices[:0]
	return false
}

func (r *reading) end(how ending) {
	if r.cut == answered {
		r.cut = how
	}
	panic(stop{})
}

func (r *reading) meet(what, pos string) {
	if r.obstacle == nil {
		r.obstacle = &Obstacle{what, pos}
	}
	r.end(obstructed)
}

// Step implements [journal.Scheduler].
func (r *reading) Step(a *journal.Access) {
	r.endIfEndless()
	at := span{a.Addr, a.Size}
	switch {
	case a.Ready != nil && r.opts.Optimistic && !a.Ready():
		r.end(waiting)
	case r.opts.Optimistic:
	case a.Effect == journal.Syncs || a.Effect == journal.Announces:
		r.meet("synchronises on "+a.What, a.Pos)
	case a.Acts() && r.updatesRead(at):
		r.meet("changes what another thread reads", a.Pos)
	}
	// Each reader's writes are undone, so none sees those of another.
	r.partial = r.partial || a.Acts() && !a.Quiet && a.Effect != journal.Adds
	if a.Effect == journal.Reads || a.Effect == journal.Updates {
		r.read(at)
	}
	r.count(a.Addr)
	r.yielded = a.Idle
}

// Read implements [journal.Reader].
func (r *reading) Read(addr unsafe.Pointer, size uintptr) {
	r.endIfEndless()
	r.read(span{addr, size})
	r.count(addr)
	r.yielded = false
}

// endIfEndless also ends a reader again that has recovered from being ended.
func (r *reading) endIfEndless() {
	if r.cut != answered || r.accesses == mostAccesses || r.spins == mostSpins {
		r.end(broken)
	}
}

// count notes that the reader has made an access.
func (r *reading) count(addr unsafe.Pointer) {
	r.accesses++
	if r.spin.See(addr, r.now) {
		r.spins++
	}
}

// updatesRead reports whether anything but a lookup read a span in the run.
func (r *reading) updatesRead(at span) bool {
	r.scratch = r.history.appendReads(r.scratch[:0], at)
	return len(r.scratch) > 0
}

// goesRound reports whether the last read begins the same reads yet again.
func (r *reading) goesRound() bool {
	last := len(r.trail) - 1
	for period := 1; period*waitingRounds <= last; period++ {
		if r.trail[last-period] != r.trail[last] {
			continue
		}
		tail := r.trail[last-period*waitingRounds:]
		if slices.Equal(tail[period:], tail[:len(tail)-period]) {
			return true
		}
	}
	return false
}

// read chooses the version that the reader sees.
func (r *reading) read(at span) {
	if r.seen != nil {
		r.seen(at)
	}
	r.trail = append(r.trail, at.addr)
	later := r.laterChanges(at)
	// One that backs off and starts again goes on as a later reader does.
	if r.yielded && at.addr == r.origin && (len(later) > 0 || len(r.legs) > 1) {
		r.end(waiting)
	}
	if r.origin == nil {
		r.origin = at.addr
	}
	if len(later) == 0 || slices.ContainsFunc(r.own, func(w journal.Write) bool { return span{w.Addr, w.Size}.covers(at) }) {
		return
	}
	if r.goesRound() {
		r.end(waiting) // another reader has gone on to the write that it waits for
	}
	if r.seen != nil {
		return
	}
	options := len(later) + 1
	if len(r.legs) > r.opts.Stalls {
		fitting, _ := slices.BinarySearch(later, r.until+1)
		if fitting < len(later) {
			r.limited = true
			r.rechecks = r.rechecks || slices.Contains(r.changing, at.addr)
		}
		options = fitting + 1
	}
	if len(r.changing) < mostRemembered {
		r.changing = append(r.changing, at.addr)
	}
	taken := r.choose(options)
	if taken > 0 {
		r.advance(later[taken-1])
	}
	if taken < len(later) {
		r.until = min(r.until, later[taken]-1)
	}
}

// laterChanges returns the steps still to come that write to a span, in order.
func (r *reading) laterChanges(at span) []int {
	if !r.history.changed.mayHave(at) {
		return nil
	}
	r.scratch = r.history.changes.appendOverlapping(r.scratch[:0], at)
	steps := slices.DeleteFunc(r.scratch, func(step int) bool { return step <= r.now })
	slices.Sort(steps)
	return slices.Compact(steps)
}

func (r *reading) choose(options int) int {
	if options == 1 {
		return 0
	}
	if r.depth == len(r.choices) {
		r.choices = append(r.choices, choice{options: options})
	}
	r.depth++
	return min(r.choices[r.depth-1].taken, options-1) // a lookup need not be deterministic
}

func (r *reading) advance(instant int) {
	if instant > r.until {
		r.endLeg()
		r.legs = append(r.legs, Leg{Start: r.accesses})
		r.until = r.history.last
	}
	r.now = instant
	r.trail = r.trail[:0]
	r.swapOwn(slices.Backward)
	r.history.moveTo(instant)
	r.swapOwn(slices.All)
}

func (r *reading) endLeg() {
	leg := &r.legs[len(r.legs)-1]
	leg.From, leg.To = r.now, r.until
}

func (r *reading) swapOwn(order func([]journal.Write) iter.Seq2[int, journal.Write]) {
	if len(r.own) == 0 {
		return
	}
	for _, w := range order(r.own) {
		w.Swap()
	}
}

// undoOwn takes back the reader's writes for good.
func (r *reading) undoOwn() {
	r.swapOwn(slices.Backward)
	clear(r.own)
	r.own = r.own[:0]
}

// Changed implements [journal.Scheduler].
func (*reading) Changed() {}

// Pick implements [journal.Scheduler].
func (*reading) Pick(int) int { return 0 }

// Runnable implements [journal.Scheduler].
func (*reading) Runnable() []int { return nil }

// Abort implements [journal.Scheduler].
func (r *reading) Abort(string, string) { r.end(broken) }

// Spawn implements [journal.Scheduler].
func (r *reading) Spawn(int64, journal.Access, func()) { r.meet("starts a goroutine", "") }

// Saving implements [journal.Historian].
func (*reading) Saving() bool { return true }

// Save implements [journal.Historian].
func (r *reading) Save(w journal.Write) { r.own = append(r.own, w) }
