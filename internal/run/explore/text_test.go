package explore

import (
	"slices"
	"strings"
	"testing"

	"github.com/forepass/forepass/check"
	"github.com/forepass/forepass/internal/explain/report"
	"github.com/forepass/forepass/internal/run/hindsight"
	"github.com/forepass/forepass/internal/run/sched"
	"github.com/forepass/forepass/internal/run/workload"
	"github.com/forepass/forepass/trace"
)

// expectText checks that what is printed has each part, however it is wrapped, and none
// that begins with "!".
func expectText(t *testing.T, text func(*report.Printer), parts ...string) {
	t.Helper()
	var p report.Printer
	text(&p)
	flat := strings.Join(strings.Fields(p.String()), " ")
	for _, part := range parts {
		part, absent := strings.CutPrefix(part, "!")
		if strings.Contains(flat, part) == absent {
			t.Errorf("want %q to be present: %v, in:\n%s", part, !absent, p.String())
		}
	}
}

func TestSummary(t *testing.T) {
	lock := &hindsight.Obstacle{What: "synchronises on a lock", Pos: "a.go:7"}
	races := slices.Repeat([]Race{{"a read of x at a.go:1", "a write of x at a.go:2"}}, mostRaces+2)
	covered := []Coverage{
		{Package: "m/a", Statements: 8, Beside: 6, Never: []string{"Map.grow", "Set.Add", "Set.Has", "shrink"}, InUse: 1},
		{Package: "m/b", Statements: 3, Beside: 1, Never: []string{"helper"}},
	}
	for name, c := range map[string]struct {
		result Result
		want   []string
	}{
		"readers":    {Result{Readers: &Readers{Tried: 1200, Unconfirmed: 2}}, []string{"1,200 tried", "2 seemed", "!NOTHING"}},
		"no readers": {Result{}, []string{"hindsight is off"}},
		"no lookup":  {Result{Readers: &Readers{}, noLookup: true}, []string{"no lookup"}},
		"a lock":     {Result{Readers: &Readers{Obstacle: lock}}, []string{"none tried", "The lookup synchronises on a lock at a.go:7"}},
		"some paths": {Result{Readers: &Readers{Tried: 1, Obstacle: lock}}, []string{"On some paths", "a.go:7"}},
		"coverage": {Result{instrumented: true, Coverage: covered}, []string{
			"6 of 8", "(75%)", "none did: Map.grow and shrink.", "not used: Set.", "1 of 3 in m/b", "!helper", "!NOTHING",
		}},
		"nothing ran":        {Result{instrumented: true}, []string{"LOOKED AT NOTHING"}},
		"nothing ran beside": {Result{instrumented: true, Coverage: []Coverage{{Statements: 4}}}, []string{"LOOKED AT NOTHING"}},
		"races":              {Result{Races: races}, []string{"race between a read of x at a.go:1 and a write of x at a.go:2", "2 more"}},
		"races in a failure": {Result{Races: races, Failed: &Run{}, Failures: []Failure{{Run: &Run{}}}}, []string{"FAIL", "warning: data race"}},
	} {
		t.Run(name, func(t *testing.T) { expectText(t, c.result.Text, c.want...) })
	}
}

func TestFoldOps(t *testing.T) {
	var puts, scattered []workload.Op
	for i := range 288 {
		puts = append(puts, workload.Op{Name: "put", Key: i + 1, Value: 101 + i})
	}
	for i := range 30 {
		scattered = append(scattered, workload.Op{Name: "get", Key: 1 + i*i})
	}
	for want, ops := range map[string][]workload.Op{
		"get(1) get(2) get(3)":           each("get", 1, 2, 3),
		"get(1) get(1) get(1) get(1)":    each("get", 1, 1, 1, 1),
		"put(1..288, 101..388) get(289)": append(puts, each("get", 289)...),
		"delete(9..3 by 2) delete(2)":    each("delete", 9, 7, 5, 3, 2),
		"get(1..4) get(6..9)":            each("get", 1, 2, 3, 4, 6, 7, 8, 9),

		"get(1) get(2) get(5) get(10) [22 get, on 22 keys from 17 to 626] get(677) get(730) get(785) get(842)": scattered,
	} {
		if got := strings.Join(foldOps(ops), " "); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

func TestOnlyAFailureOfOneThreadIsSequential(t *testing.T) {
	panicked := &sched.Trouble{Kind: sched.Panic, Detail: "thread 2 panicked: boom"}
	one := workload.Scenario{Threads: [][]workload.Op{each("insert", 1), nil}}
	two := workload.Scenario{Threads: [][]workload.Op{each("insert", 1), each("insert", 2)}}
	expectText(t, (&Run{Case: Case{Scenario: one}, Trouble: panicked}).Text, "sequential bug")
	expectText(t, (&Run{Case: Case{Scenario: two}, Trouble: panicked}).Text, "!sequential")

	started := &Run{Case: Case{Scenario: one}, Trouble: panicked, Record: Record{Started: map[int64]string{2: "a.go:3 > b.go:9"}}}
	expectText(t, started.Text, "!sequential", "thread 2 (go b.go:9) panicked", "started at a.go:3 > b.go:9")

	// This one needs a reader to do any harm.
	s := variant(t, "lazy-list", "unlink-first")
	s.Checks = []check.Name{check.FieldForepassed}
	expectText(t, mustFail(t, s, Options{}).Text, "!thread 2:", "!sequential", "| w.curr.marked.Store(t, true)")
}

func TestRecordKeepsBothEndsOfALongRun(t *testing.T) {
	const last = 2*mostKept + 10
	var r Record
	for now := range int64(last + 1) {
		r.keepEvent(&trace.Event{T: now}, int(now/2))
	}
	first, end := r.Asides[0].T, r.Asides[len(r.Asides)-1].T
	if len(r.Events) != mostKept || len(r.Asides) > mostKept || first != mostKept || end != last {
		t.Errorf("kept %d events, and %d asides from t=%d to %d", len(r.Events), len(r.Asides), first, end)
	}
	if lost := int(r.lostTo - r.lostFrom + 1); len(r.Events)+len(r.Asides)+lost != last+1 || r.stepAt(last) != last/2 {
		t.Errorf("lost t=%d to %d, and ended in step %d", r.lostFrom, r.lostTo, r.stepAt(last))
	}
}
