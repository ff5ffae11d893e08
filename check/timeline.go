package check

import (
	"slices"

	"github.com/forepass/forepass/trace"
)

// maxHeld is how many events other than writes may stand between the start of
// a time and a write with that time. Without a limit, a long read-only stretch
// under a clock that ticks on writes would have to be held in memory.
const maxHeld = 1 << 17

// A timeline cuts the stream into moments: the events that share a time. The
// writes of a moment come first wherever they stand, so a moment can be played
// only when the next has begun.
type timeline struct {
	started bool
	now     int64
	held    []trace.Event // the moment so far
	others  int           // events in it that are not writes, played or not
}

func (c *Checker) add(events []trace.Event) error {
	c.stats.Events += len(events)
	for len(events) > 0 {
		first := &events[0]
		if !c.started || first.T != c.now {
			if err := c.flush(); err != nil {
				return err
			}
			if c.started && first.T < c.now {
				return invalid(first, "time goes backwards, from %d to %d", c.now, first.T)
			}
			c.started, c.now, c.others = true, first.T, 0
		}
		n := 1
		for n < len(events) && events[n].T == first.T {
			n++
		}
		var err error
		if whole := n < len(events) && len(c.held)+c.others == 0; whole && n <= maxHeld {
			err = c.play(events[:n])
		} else {
			err = c.hold(events[:n])
		}
		if err != nil {
			return err
		}
		events = events[n:]
	}
	return nil
}

func (c *Checker) hold(events []trace.Event) error {
	for i := range events {
		e := &events[i]
		if !writes(e) {
			c.others++
		} else if c.others > maxHeld {
			return invalid(e, "this %v follows more than the limit of %d other events with its t: log a step's writes before its reads", e.Kind, maxHeld)
		}
		c.held = append(c.held, *e)
		c.held[len(c.held)-1].Fields = slices.Clone(e.Fields)
		if c.others > maxHeld {
			if err := c.flush(); err != nil {
				return err
			}
		}
	}
	return nil
}

func (c *Checker) flush() error {
	if len(c.held) == 0 {
		return nil
	}
	moment := c.held
	c.held = c.held[:0]
	return c.play(moment)
}

// play replays one moment.
func (c *Checker) play(moment []trace.Event) error {
	for i := range moment {
		if writes(&moment[i]) {
			if err := c.step(moment[i:]); err != nil {
				return err
			}
			break
		}
	}
	for i := range moment {
		if err := c.observe(&moment[i]); err != nil {
			return err
		}
	}
	return nil
}

func writes(e *trace.Event) bool { return e.Kind == trace.New || e.Kind == trace.Write }
