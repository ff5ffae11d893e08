package interleaving

// This file shows the passing of time, as rows that run across the columns.

import (
	"slices"
	"time"

	"github.com/forepass/forepass/trace"
)

func (t *Table) isClock(thread int64) bool { return t.Clock != 0 && thread == t.Clock }

// tick returns the time by which an event advances the clock, if it does.
func (t *Table) tick(e *trace.Event) (time.Duration, bool) {
	if !t.isClock(e.Thread) {
		return 0, false
	}
	d, err := time.ParseDuration(e.Field)
	return d, err == nil
}

// joinTicks makes one event of the clock's advances in a row.
func (t *Table) joinTicks(events []trace.Event) (joined []trace.Event) {
	for _, e := range events {
		if d, ok := t.tick(&e); ok && len(joined) > 0 {
			last := &joined[len(joined)-1]
			if before, ok := t.tick(last); ok {
				last.Field = (before + d).String()
				continue
			}
		}
		joined = append(joined, e)
	}
	return joined
}

// withoutClockColumn moves the clock's rows to the first column.
func (t *Table) withoutClockColumn(rows []row) []row {
	var threads []int64
	for _, r := range rows {
		if !t.isClock(r.thread) {
			threads = append(threads, r.thread)
		}
	}
	if len(threads) == 0 {
		return rows
	}
	first := slices.Min(threads)
	for i, r := range rows {
		if !t.isClock(r.thread) {
			continue
		}
		rows[i].thread = first
		if r.event != nil {
			rows[i].text = "-- clock:" + r.text[1:] + " --"
		}
	}
	return rows
}
