package trace

import (
	"cmp"
	"container/heap"
	"errors"
	"fmt"
	"io"
	"math"
)

// Merge returns a Reader of the logs of one run, such as one for each thread,
// in the order of their times. Their headers must not contradict each other.
//
// If one log is truncated, the merged trace ends at the last time of that log,
// since the others may depend on what was lost. If it has no whole event, that is an error.
func Merge(first *Reader, others ...*Reader) (*Reader, error) {
	m := &merger{until: math.MaxInt64}
	h := Header{Roots: map[string]string{}}
	for i, r := range append([]*Reader{first}, others...) {
		if err := h.include(r.header); err != nil {
			return nil, &Error{r.origin, err}
		}
		m.empty = append(m.empty, &log{Reader: r, number: i})
	}
	return &Reader{header: h, origin: first.origin, source: m}, nil
}

// include adds what the header of a later log says.
func (h *Header) include(later Header) error {
	h.Spec = cmp.Or(h.Spec, later.Spec)
	if later.Spec != "" && later.Spec != h.Spec {
		return fmt.Errorf("this log names the spec %q, and an earlier one %q", later.Spec, h.Spec)
	}
	for name, id := range later.Roots {
		if known, ok := h.Roots[name]; ok && known != id {
			return fmt.Errorf("this log has %q for the root %q, and an earlier one %q", id, name, known)
		}
		h.Roots[name] = id
	}
	return nil
}

// A log is one input of a merge.
type log struct {
	*Reader
	number int // its place among the inputs, which orders events of one time
	buffer [32]Event
	events []Event // those of buffer still to come
	last   int64   // the time of the last event taken
	begun  bool    // there is one
}

// A merger is the source of a merged trace. Each log that has not ended is in
// one of logs and empty.
type merger struct {
	logs  logs
	empty []*log      // they need more events before the next can be chosen
	until int64       // the last time of the log that was cut off first
	cut   *Truncation // where that was
}

func (m *merger) truncation() *Truncation { return m.cut }

func (m *merger) read(events []Event) (int, error) {
	for n := range events {
		for _, l := range m.empty {
			if err := m.refill(l); err != nil {
				return n, err
			}
		}
		m.empty = m.empty[:0]
		if len(m.logs) == 0 || m.logs[0].events[0].T > m.until {
			return n, io.EOF
		}
		l := m.logs[0]
		events[n] = l.events[0]
		l.events = l.events[1:]
		l.last, l.begun = events[n].T, true
		if len(l.events) > 0 {
			heap.Fix(&m.logs, 0)
		} else {
			m.empty = append(m.empty, heap.Pop(&m.logs).(*log))
		}
	}
	return len(events), nil
}

var errNoEvent = errors.New("this log is cut off before its first event, on which any event of the others may depend: " +
	"leave it out to check them all the same")

func (m *merger) refill(l *log) error {
	n, err := l.Read(l.buffer[:])
	l.events = l.buffer[:n]
	switch {
	case err == nil:
		heap.Push(&m.logs, l)
	case !errors.Is(err, io.EOF):
		return err
	case l.Truncation() == nil:
	case !l.begun:
		return &Error{l.Truncation().Origin, errNoEvent}
	case l.last <= m.until:
		m.until = l.last
		m.cut = l.Truncation()
	}
	return nil
}

// logs is a [heap.Interface], with the log of the next event first.
type logs []*log

func (s logs) Len() int      { return len(s) }
func (s logs) Swap(i, j int) { s[i], s[j] = s[j], s[i] }
func (s *logs) Push(l any)   { *s = append(*s, l.(*log)) }

func (s logs) Less(i, j int) bool {
	a, b := s[i].events[0].T, s[j].events[0].T
	return a < b || a == b && s[i].number < s[j].number
}

func (s *logs) Pop() any {
	l := (*s)[len(*s)-1]
	*s = (*s)[:len(*s)-1]
	return l
}
