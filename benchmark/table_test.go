package main

import (
	"testing"
	"time"

	"github.com/forepass/forepass/benchmark/subjects"
	"github.com/forepass/forepass/benchmark/trial"
)

func TestMedianCountsMissesAndStopsWhenKnown(t *testing.T) {
	const limit, miss = 10, 0
	cases := []struct {
		times []time.Duration
		want  median
		tried uint64
	}{
		{[]time.Duration{3, 1, 2}, median{time: 2}, 3},
		{[]time.Duration{miss, 1, 2}, median{time: 2}, 3},
		{[]time.Duration{miss, miss, 4, 2}, median{time: 4}, 4},
		{[]time.Duration{miss, limit + 1, 2}, median{limit, true}, 2},
	}
	for _, c := range cases {
		var tried uint64
		got, err := medianOf(len(c.times), limit, func(seed uint64) (trial.Outcome, error) {
			tried = seed
			if c.times[seed-1] == miss {
				return trial.Outcome{Time: limit}, nil
			}
			return trial.Outcome{Found: "panic", Time: c.times[seed-1]}, nil
		})
		if err != nil || got != c.want || tried != c.tried {
			t.Errorf("%v: got %#v, %v after %d seeds; want %#v after %d", c.times, got, err, tried, c.want, c.tried)
		}
	}
}

func TestCapsMakeBounds(t *testing.T) {
	ms := func(n time.Duration) median { return median{time: n * time.Millisecond} }
	capped := median{2 * time.Second, true}
	rowOf := func(name string, group subjects.Group, alone, all median) row {
		return row{name, group, map[trial.Method]median{trial.Scheduler: alone, trial.Everything: all}}
	}
	rows := []row{
		rowOf("a", subjects.Faults, capped, ms(2)),
		rowOf("b", subjects.Faults, ms(50), ms(5)),
		rowOf("c", subjects.Real, ms(500), capped),
		rowOf("d", subjects.Real, capped, capped),
	}
	var got string
	for _, r := range rows {
		got += r.String() + "\n"
	}
	got += summary(rows)
	want := "| `a` |  | > cap | 2.0 | > 1000 |\n" +
		"| `b` |  | 50 | 5.0 | 10 |\n" +
		"| `c` |  | 500 | > cap | < 0.25 |\n" +
		"| `d` |  | > cap | > cap | unknown |\n" +
		"\nScheduler / everything, as a geometric mean of 2 rows of `faults`: > 100.\n" +
		"\nEverything / scheduler, at its worst: > 4.0, on `c`.\n"
	if got != want {
		t.Errorf("got\n%s\nwant\n%s", got, want)
	}
}
