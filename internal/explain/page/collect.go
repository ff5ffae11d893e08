package page

import (
	"errors"
	"math"
	"slices"
	"time"

	"github.com/forepass/forepass/check"
	"github.com/forepass/forepass/internal/explain/report"
	"github.com/forepass/forepass/internal/explain/timeline"
	"github.com/forepass/forepass/trace"
)

const (
	// wholeTrace is the number of events up to which a trace is shown whole.
	wholeTrace = 600
	// radius is the number of events shown on each side of one that matters.
	radius = 80
)

// A collector gathers the events to show for each fault, and the linearization
// points of their operations. Those take a second run of the checker, since to
// keep them all in the first would take memory for every operation of the trace.
type collector struct {
	windows []*window
	recent  []trace.Event // the last few, and at most twice the radius
	asides  []trace.Event // still to come
	checker *check.Checker
	points  map[call]check.Point
	last    int64
}

// A call identifies an operation.
type call struct{ thread, t int64 }

// A window is the events around some times.
type window struct {
	times  []int64 // still to come, in order
	more   int     // events still to take after the last of them
	since  int     // events passed over since one was taken
	events []trace.Event
}

// newCollector returns a collector with a window for each fault. One that is nil
// stands for the run as a whole.
func newCollector(tl *timeline.Timeline, r *report.Report, faults []*report.Fault) *collector {
	c := &collector{asides: r.Asides, points: map[call]check.Point{}}
	end := tl.Last
	if n := len(r.Asides); n > 0 {
		end = max(end, r.Asides[n-1].T)
	}
	for _, f := range faults {
		w := &window{more: wholeTrace}
		switch {
		case r.Result.Stats.Events+len(r.Asides) <= wholeTrace:
		case f != nil:
			w = &window{times: timesOf(f)}
		case len(r.Trouble) > 0:
			w = &window{times: []int64{end}}
		}
		c.windows = append(c.windows, w)
	}
	return c
}

// timesOf returns the times that matter to a fault, in order.
func timesOf(f *report.Fault) []int64 {
	times := append([]int64{f.T}, f.Seen...)
	for _, a := range f.Accesses() {
		times = append(times, a.Event.T)
	}
	if n := len(f.Witness); n > 0 && f.Witness[n-1].T > f.T {
		times = append(times, f.Witness[n-1].T)
	}
	slices.Sort(times)
	return times
}

var errEnough = errors.New("read far enough")

func (c *collector) collect(tl *timeline.Timeline) (err error) {
	c.last = tl.Last
	c.checker, err = tl.Checker(check.Options{
		Checks:     []check.Name{check.Linearizable},
		Budget:     time.Second,
		Linearized: func(p check.Point) { c.points[call{p.Thread, p.Call}] = p },
	})
	if err != nil {
		return err
	}
	if err := tl.Play(c); err != nil && !errors.Is(err, errEnough) {
		return err
	}
	if tl.Whole {
		c.seeAsides(math.MaxInt64)
	}
	// If the calls are not those of a map, there are no points to show.
	_, _ = c.checker.Finish()
	return nil
}

func (c *collector) Add(events ...trace.Event) error {
	for i := range events {
		e := &events[i]
		if e.T > c.last {
			return errEnough
		}
		_ = c.checker.Add(events[i : i+1]...) // as for Finish
		c.seeAsides(e.T)
		c.see(e)
	}
	return nil
}

func (c *collector) seeAsides(before int64) {
	for len(c.asides) > 0 && c.asides[0].T < before {
		c.see(&c.asides[0])
		c.asides = c.asides[1:]
	}
}

func (c *collector) see(e *trace.Event) {
	for _, w := range c.windows {
		w.see(e, c.recent)
	}
	if len(c.recent) == 2*radius {
		c.recent = slices.Delete(c.recent, 0, radius)
	}
	c.recent = append(c.recent, *e)
}

func (w *window) see(e *trace.Event, recent []trace.Event) {
	for len(w.times) > 0 && w.times[0] <= e.T {
		w.events = append(w.events, recent[len(recent)-min(w.since, radius):]...)
		w.times = w.times[1:]
		w.more = radius
		w.since = 0
	}
	if w.more == 0 {
		w.since++
		return
	}
	w.more--
	w.events = append(w.events, *e)
}
