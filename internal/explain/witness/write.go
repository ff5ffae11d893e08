package witness

import (
	"github.com/forepass/forepass/internal/explain/timeline"
	"github.com/forepass/forepass/internal/run/journal"
	"github.com/forepass/forepass/trace"
)

// Insert plays a trace into the sink with a witness's events added, each after
// the trace's own events of its time. The witness gets threads that the whole
// trace does not use.
func Insert(tr timeline.Trace, witness []trace.Event, sink journal.Sink) error {
	used := threads{}
	if err := tr.Play(used); err != nil {
		return err
	}
	in := inserter{sink: sink}
	renamed := map[int64]int64{}
	for _, e := range witness {
		if _, ok := renamed[e.Thread]; !ok {
			id := e.Thread
			for used[id] {
				id++
			}
			renamed[e.Thread] = id
			used[id] = true
		}
		e.Thread = renamed[e.Thread]
		in.pending = append(in.pending, e)
	}
	if err := tr.Play(&in); err != nil {
		return err
	}
	return sink.Add(in.pending...)
}

// threads is a sink that collects thread ids.
type threads map[int64]bool

func (t threads) Add(events ...trace.Event) error {
	for i := range events {
		t[events[i].Thread] = true
	}
	return nil
}

// An inserter is a sink that passes events on, with the pending ones among them.
type inserter struct {
	sink    journal.Sink
	pending []trace.Event
}

func (in *inserter) Add(events ...trace.Event) error {
	for i := range events {
		n := 0
		for n < len(in.pending) && in.pending[n].T < events[i].T {
			n++
		}
		if err := in.sink.Add(in.pending[:n]...); err != nil {
			return err
		}
		if err := in.sink.Add(events[i : i+1]...); err != nil {
			return err
		}
		in.pending = in.pending[n:]
	}
	return nil
}
