package replay

import (
	"slices"

	"github.com/forepass/forepass/trace"
)

// maxHeld is how many events other than writes may stand between the start of
// a time and a write with that time. Without a limit, a long read-only stretch
// under a clock that ticks on writes would have to be held in memory.
const maxHeld = 1 << 17

// moments cuts the stream into moments: the events that share a time. The
// writes of a moment come first wherever they stand, so a moment can be played
// only when the next has begun.
type moments struct {
	started bool
	now     int64
	held    []trace.Event // the moment so far
	others  int           // events in it that are not writes, played or not
}

// Add takes the next events, and does not keep the slice. It plays all but those
// of the last time.
func (r *Replay) Add(events ...trace.Event) error {
	r.Stats.Events += len(events)
	for len(events) > 0 {
		if r.isAlone(events) {
			r.now = events[0].T
			if err := r.playOne(events[:1]); err != nil {
				return err
			}
			events = events[1:]
			continue
		}
		if err := r.advance(&events[0]); err != nil {
			return err
		}
		n := 1
		for n < len(events) && events[n].T == r.now {
			n++
		}
		var err error
		if whole := n < len(events) && len(r.held) == 0 && r.others == 0; whole && n <= maxHeld {
			err = r.play(events[:n])
		} else {
			err = r.hold(events[:n])
		}
		if err != nil {
			return err
		}
		events = events[n:]
	}
	return nil
}

// isAlone reports whether the first of the events is the whole of the next moment, as
// most are, and nothing is left of the last.
func (r *Replay) isAlone(events []trace.Event) bool {
	return len(events) > 1 && r.now < events[0].T && events[0].T < events[1].T && r.started && len(r.held) == 0 && r.others == 0
}

// Now returns the time of the last event.
func (r *Replay) Now() int64 { return r.now }

// advance makes the time of e the present.
func (r *Replay) advance(e *trace.Event) error {
	if r.started && e.T == r.now {
		return nil
	}
	if err := r.Flush(); err != nil {
		return err
	}
	if r.started && e.T < r.now {
		return Invalid(e, "time goes backwards, from %d to %d", r.now, e.T)
	}
	r.started = true
	r.now = e.T
	r.others = 0
	return nil
}

func (r *Replay) hold(events []trace.Event) error {
	for _, e := range events {
		if !writes(&e) {
			r.others++
		} else if r.others > maxHeld {
			return Invalid(&e, "this %v follows more than the limit of %d other events with its t: "+
				"log a step's writes before its reads", e.Kind, maxHeld)
		}
		e.Fields = slices.Clone(e.Fields)
		r.held = append(r.held, e)
		if r.others > maxHeld {
			if err := r.Flush(); err != nil {
				return err
			}
		}
	}
	return nil
}

// Flush plays the events of the last time, of which no more must follow.
func (r *Replay) Flush() error {
	if len(r.held) == 0 {
		return nil
	}
	moment := r.held
	r.held = r.held[:0]
	return r.play(moment)
}

func (r *Replay) play(moment []trace.Event) error {
	for i := range moment {
		if writes(&moment[i]) {
			if err := r.step(moment[i:]); err != nil {
				return err
			}
			break
		}
	}
	for i := range moment {
		if err := r.observe(&moment[i]); err != nil {
			return err
		}
	}
	return nil
}

// playOne is play for a moment of one event.
func (r *Replay) playOne(moment []trace.Event) error {
	if e := &moment[0]; !writes(e) {
		return r.observe(e)
	}
	return r.step(moment)
}

func writes(e *trace.Event) bool { return e.Kind == trace.New || e.Kind == trace.Write }

// observe handles an event in the state after its moment's step.
func (r *Replay) observe(e *trace.Event) error {
	switch e.Kind {
	case trace.New, trace.Write:
		return nil
	case trace.Read:
		return r.read(r.thread(e.Thread), e)
	case trace.Begin:
		return r.begin(r.thread(e.Thread), e)
	case trace.End:
		return r.end(r.thread(e.Thread), e)
	case trace.Call:
		return r.call(r.thread(e.Thread), e)
	case trace.Return:
		return r.ret(r.thread(e.Thread), e)
	case trace.Free:
		return r.free(r.thread(e.Thread), e)
	default:
		return Invalid(e, "the event has no valid kind")
	}
}
