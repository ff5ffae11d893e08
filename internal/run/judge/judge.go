// Package judge decides the results of a run's calls, for a subject whose operations are
// not all those of a map on one key. The check linearizable on a trace decides the others.
//
// A [Map] knows scans and caches, a [Replay] compares any methods with sequential runs, and
// a [Model] asks Porcupine.
package judge

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/forepass/forepass/internal/engine/mapop"
	"github.com/forepass/forepass/internal/run/workload"
	"github.com/forepass/forepass/trace"
)

// Never is the time at which a call returns that is still open when its run ends.
const Never = math.MaxInt64

// A Call is an operation of a run. One comes before another if it returns before the
// other is called.
type Call struct {
	workload.Op
	Thread           int // negative for a reader that has only been tried in hindsight
	Called, Returned int64
	Result           trace.Value
}

func (c *Call) imagined() bool { return c.Thread < 0 }

func isOpen(c Call) bool { return c.Returned == Never }

func (c *Call) overlaps(d *Call) bool { return c.Called <= d.Returned && d.Called <= c.Returned }

// String returns the call with its result, as in "get(1) = 101".
func (c Call) String() string {
	const longest = 60
	result := c.Result.String()
	kind := cmp.Or(mapop.Named(c.Name), mapop.NamedWide(c.Name))
	switch {
	case c.Result.IsNull() && (c.Args != "" || kind == nil || kind.Result == mapop.Nothing):
		return c.Op.String()
	case len(result) > longest:
		result = strings.ToValidUTF8(result[:longest], "") + "..."
	}
	return c.Op.String() + " = " + result
}

func (c Call) withTimes() string {
	return fmt.Sprintf("%v (thread %d, t=%d to %d)", c, c.Thread, c.Called, c.Returned)
}

// Alone runs operations one after another on a new instance. It returns the results of those
// that returned, and whether the next blocked.
type Alone func(ops []workload.Op) (results []trace.Value, blocked bool)

// A Judge decides histories. Its method is called with no run under way on the calling
// goroutine, and by several workers at once unless the subject is instrumented.
type Judge interface {
	// Judge is given the calls of a run in the order that they were made, but for those
	// that are Added, which come last. It must not keep or change the slice.
	Judge(calls []Call) Verdict
	// Beside returns a test of whether readers are wrong beside calls that are right. It is
	// for the many readers of one run, and keeps the calls until it is done with.
	Beside(calls []Call) (wrong func(readers []Call) bool, done func())
}

// besideAnew is [Judge.Beside] for a judge that has nothing to gain by it.
func besideAnew(j Judge, calls []Call) (wrong func([]Call) bool, done func()) {
	return func(readers []Call) bool { return j.Judge(slices.Concat(calls, readers)).Wrong != nil }, func() {}
}

// A Verdict is what a judge makes of a history. The zero Verdict says that it is right.
type Verdict struct {
	// Wrong, if not nil, is a result that does not fit.
	Wrong *Wrong
	// Waits is set if the results fit, but some calls never returned and no order leaves
	// them all blocked.
	Waits bool
	// Undecided is set if the judge ran out of its budget.
	Undecided bool
	// Err, if not nil, says why the judge is unfit for the subject.
	Err error
}

// A Wrong is a call that is blamed for a history.
type Wrong struct {
	Call int // its index
	// Class tells kinds of wrong result apart, as in "range misses". It has nothing in it
	// that shrinking should change, such as a key.
	Class string
	// Key, if not zero, is the key that the result is wrong about.
	Key int
	// Words returns the text of a report: what is wrong in one line, a note on the call,
	// and the promise that is broken. Most verdicts are never asked for it.
	Words func() (summary, note, why string)
}

// Calls gathers the calls of one run of a scenario from its events.
type Calls struct {
	// List has them in the order that they were made.
	List []Call

	scenario workload.Scenario
	made     []int // by thread: the number of its calls
	open     []int // by thread: the index of its last call
}

// NewCalls returns an empty list for a run of the scenario, whose instance must be made
// [workload.WithoutCalls].
func NewCalls(s workload.Scenario) *Calls {
	threads := len(s.Threads) + 1
	return &Calls{List: make([]Call, 0, s.Len()), scenario: s, made: make([]int, threads), open: make([]int, threads)}
}

// Add must be given the events of the run in order. It heeds only calls and returns.
func (c *Calls) Add(events ...trace.Event) {
	for i := range events {
		e := &events[i]
		thread := int(e.Thread)
		switch {
		case thread > len(c.scenario.Threads): // the structure started it, for maintenance
		case e.Kind == trace.Call:
			c.call(thread, e.T)
		case e.Kind == trace.Return && c.made[thread] > 0:
			call := &c.List[c.open[thread]]
			call.Returned = e.T
			call.Result = e.Val
		}
	}
}

func (c *Calls) call(thread int, t int64) {
	c.open[thread] = len(c.List)
	c.List = append(c.List, Call{Op: c.scenario.Op(thread, c.made[thread]), Thread: thread, Called: t, Returned: Never})
	c.made[thread]++
}
