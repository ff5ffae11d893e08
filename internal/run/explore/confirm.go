package explore

import (
	"fmt"
	"slices"

	"github.com/forepass/forepass/internal/explain/report"
	"github.com/forepass/forepass/internal/run/sched"
	"github.com/forepass/forepass/trace"
)

// Nondeterminism is the trouble with code that does not repeat its runs.
const Nondeterminism sched.Kind = "nondeterminism"

// confirm replays a run twice in full, and returns the replay. If the three
// differ, the replay has that for its only failure.
func (p *player) confirm(run *Run) (*Run, error) {
	run = run.reported()
	endless := run.has(sched.Livelock) || run.waits
	if endless {
		p = p.impatient()
	}
	first, err := p.replay(run.Case, true)
	if err != nil {
		return nil, err
	}
	second, err := p.replay(run.Case, true)
	if err != nil {
		return nil, err
	}
	where := difference(first.All(), second.All())
	sameLength := first.Steps == second.Steps && (first.Steps == run.Steps || endless)
	if where != nil || !sameLength || first.Failure() != run.Failure() {
		first.Result = nil
		first.Trouble = nondeterminism(where)
	}
	first.Overruled = run.Overruled // which no script is
	return first, nil
}

func nondeterminism(where []string) *sched.Trouble {
	const detail = "the same schedule gave different runs. Look for state that outlives a run, such as a package's " +
		"variable or a file, and for input that the run does not provide, such as addresses or the network"
	return &sched.Trouble{Kind: Nondeterminism, Stack: where, Detail: detail}
}

// difference describes the first events in which two traces differ, if any.
func difference(a, b []trace.Event) []string {
	describe := func(e *trace.Event) string {
		return fmt.Sprintf("at t=%d, thread %d: %s %s", e.T, e.Thread, report.Event(e), e.Pos)
	}
	for i := range min(len(a), len(b)) {
		if x, y := &a[i], &b[i]; !sameEvent(x, y) {
			return []string{"one run has, " + describe(x), "another has, " + describe(y)}
		}
	}
	return nil
}

// sameEvent reports whether one thread did the same in both, at one position. The
// labels and values of an aside may depend on addresses, and do not count.
func sameEvent(x, y *trace.Event) bool {
	if x.Thread != y.Thread || x.Kind != y.Kind || x.Pos != y.Pos {
		return false
	}
	aside := x.Obj == "" && x.Field != ""
	return aside || x.Obj == y.Obj && x.Field == y.Field && x.Val == y.Val && slices.Equal(x.Fields, y.Fields)
}
