// Package forepasstest searches concurrent Go code for bugs, from a test.
//
// [Explore] is the main entry. It generates scenarios, runs them under a
// scheduler that decides at every access, and checks each run. A failure is
// shrunk, printed as an interleaving, and saved under testdata/forepass, from
// where later runs replay it first:
//
//	func TestList(t *testing.T) {
//		forepasstest.Explore(t, forepasstest.Subject{
//			Spec: "lazy-list",
//			New: func(t *record.Thread) forepasstest.Ops {
//				l := lazylist.New(t)
//				return forepasstest.Ops{Insert: l.Insert, Delete: l.Delete, Contains: l.Contains}
//			},
//		}, forepasstest.Options{})
//	}
//
// That list is built from the cells of package record, and runs under go test. For
// unmodified Go, give the [Subject] a NewPlain if it is a map or a set, or else a
// NewMethods, and run the command forepass test. [Run] does the same for any test
// body that starts goroutines.
//
// Every function that is given a test fails it with Fatal, and [Search] returns the
// outcome instead. A pass speaks of the runs that were made, and is no proof of the
// algorithm.
package forepasstest

import (
	"errors"
	"strings"
	"testing"

	"github.com/anishathalye/porcupine"

	"github.com/forepass/forepass/check"
	"github.com/forepass/forepass/internal/engine/mapop"
	"github.com/forepass/forepass/internal/explain/report"
	"github.com/forepass/forepass/internal/instrument/session"
	"github.com/forepass/forepass/internal/run/explore"
	"github.com/forepass/forepass/internal/run/judge"
	"github.com/forepass/forepass/internal/run/workload"
	"github.com/forepass/forepass/internal/text/suggest"
	"github.com/forepass/forepass/trace/record"
)

// A Subject is a structure to test.
type Subject struct {
	// Spec is the name of a built-in spec, or the path of a YAML file.
	Spec string
	// New makes an instance. It is called for every run, on several goroutines
	// at once, so instances must share nothing that changes.
	New func(*record.Thread) Ops
	// NewPlain, in place of Spec and New, makes an instance of a structure that is
	// written without package record. The test then needs the command forepass
	// test, and is skipped under plain go test.
	NewPlain func() PlainOps
	// NewMethods, in place of all three, makes an instance of any type and gives its
	// methods. Like NewPlain, it needs the command forepass test.
	NewMethods func() Methods
	// Reference, if set, makes a simple implementation of the same methods. Their results
	// are then compared with its, and not with their own on one thread.
	Reference func() Methods
	// Model, if set, decides their results instead. Its inputs are of the type [Call], and
	// its outputs are the results as a []any, or nil for a call that was left blocked.
	Model *porcupine.Model

	// Lossy says that a map may lose keys, as a cache does. A lookup may then miss, but must
	// not give a value that was replaced, removed or never stored.
	Lossy bool
	// Ordered says that Range yields keys in rising order.
	Ordered bool
	// Atomic lists those of "Range", "Seek", "Len" and "Clear" that take effect at one
	// moment. The others owe only what [Ops] says.
	Atomic []string

	// Checks lists the checks to run. If it is empty, they are all but those
	// that the spec skips, and [check.Hindsight]. A plain structure without a mapping
	// has only that and [check.Linearizable].
	Checks []check.Name
	// MaxSteps is the number of accesses in a row, with no operation ending,
	// that counts as a livelock. Zero means ten million.
	MaxSteps int
}

// Ops are the operations of one instance. Leave out those it lacks. Scenarios
// use small positive keys and values, which a function can turn into the
// structure's own types.
type Ops struct {
	// Contains reports whether the key is present.
	Contains func(t *record.Thread, key int) bool
	// Insert adds the key to a set, and reports whether it was absent.
	Insert func(t *record.Thread, key int) bool
	// InsertValue is Insert for a map. It leaves a present key as it is.
	InsertValue func(t *record.Thread, key, value int) bool
	// Delete removes the key, and reports whether it was present.
	Delete func(t *record.Thread, key int) bool
	// Get returns the key's value, if it has one.
	Get func(t *record.Thread, key int) (int, bool)
	// Put sets the key's value.
	Put func(t *record.Thread, key, value int)
	// Take removes the key, and returns the value it had, if any.
	Take func(t *record.Thread, key int) (int, bool)
	// Discard removes the key and returns nothing, as Delete of [sync.Map] does.
	Discard func(t *record.Thread, key int)
	// LoadOrStore, Swap, CompareAndSwap and CompareAndDelete are as in [sync.Map].
	LoadOrStore      func(t *record.Thread, key, value int) (int, bool)
	Swap             func(t *record.Thread, key, value int) (int, bool)
	CompareAndSwap   func(t *record.Thread, key, old, value int) bool
	CompareAndDelete func(t *record.Thread, key, old int) bool
	// Maintain restructures near the key, and leaves the content alone.
	Maintain func(t *record.Thread, key int)

	// Range yields each key that is present throughout exactly once, and only pairs that
	// were present at some time during the call. The values of a set do not count.
	Range func(t *record.Thread, yield func(key, value int) bool)
	// Seek returns the nearest key at or after one: it was present at some time during the
	// call, and no key in between was present throughout.
	Seek func(t *record.Thread, from int) (key, value int, ok bool)
	// Len returns the number of keys, give or take one for each update that overlaps it.
	Len func(t *record.Thread) int
	// Clear removes each key at some time during the call.
	Clear func(t *record.Thread)
}

// prepare validates the subject, for scenarios with keys up to a bound and for the given
// ones. Unless there is an error, call release when done with it.
func (s Subject) prepare(keys int, scenarios ...workload.Scenario) (_ explore.Subject, release func(), err error) {
	promises, err := s.promises()
	if err != nil {
		return explore.Subject{}, nil, err
	}
	var subject explore.Subject
	release = func() {}
	switch {
	case s.NewPlain == nil && s.NewMethods == nil && s.New != nil && s.Spec != "":
		subject, err = s.prepareRecorded()
	case s.New != nil || s.Spec != "" || (s.NewPlain == nil) == (s.NewMethods == nil):
		err = errors.New("the Subject needs a Spec and a New, or else only a NewPlain or a NewMethods")
	case !isInstrumented():
		err = ErrNotInstrumented
	case session.Current() != nil:
		err = errInsideRun
	default:
		plainRuns.Lock()
		release = plainRuns.Unlock
		subject, err = s.prepareInstrumented(keys, scenarios)
	}
	if err != nil {
		release()
	}
	subject.MaxSteps = s.MaxSteps
	subject.Promises = promises
	return subject, release, err
}

func (s Subject) prepareRecorded() (explore.Subject, error) {
	spec, err := check.LoadSpec(s.Spec)
	build := func(t *record.Thread) *workload.Instance { return workload.FuncsOf(s.New(t)).Instance() }
	return explore.Subject{Spec: spec, Checks: s.Checks, Build: build}, err
}

// prepareInstrumented needs the caller to hold plainRuns.
func (s Subject) prepareInstrumented(keys int, scenarios []workload.Scenario) (explore.Subject, error) {
	if s.NewPlain != nil {
		return s.preparePlain(keys, scenarios)
	}
	return s.prepareMethods()
}

// promises returns those of a map, or an error if the subject has fields that do not go
// together.
func (s Subject) promises() (judge.Promises, error) {
	p := judge.Promises{Lossy: s.Lossy, Ordered: s.Ordered}
	switch {
	case s.NewMethods == nil && (s.Reference != nil || s.Model != nil):
		return p, errors.New("a Reference or a Model needs NewMethods")
	case s.Reference != nil && s.Model != nil:
		return p, errors.New("the Subject can have a Reference or a Model, but not both")
	case s.Model != nil && (s.Model.Init == nil || s.Model.Step == nil):
		return p, errors.New("the Model needs an Init and a Step")
	case s.NewMethods != nil && (s.Lossy || s.Ordered || len(s.Atomic) > 0):
		return p, errors.New("the fields Lossy, Ordered and Atomic are for the operations of a map, and not for NewMethods")
	}
	for _, name := range s.Atomic {
		kind := mapop.NamedWide(strings.ToLower(name))
		if kind == nil {
			return p, suggest.Unknown("operation in Atomic", name, []string{"Range", "Seek", "Len", "Clear"})
		}
		p.Atomic = append(p.Atomic, kind)
	}
	return p, nil
}

func loadSpec(t testing.TB, name string) *check.Spec {
	t.Helper()
	spec, err := check.LoadSpec(name)
	must(t, err)
	return spec
}

func must(t testing.TB, err error) {
	t.Helper()
	if reason, ok := errors.AsType[skip](err); ok {
		t.Skip(string(reason))
	}
	if errors.Is(err, ErrNotInstrumented) {
		t.Skip(err)
	}
	if err != nil {
		t.Fatal("forepass:", report.Clean(err.Error()))
	}
}

// conclude logs the text, and fails the test with it unless ok.
func conclude(t testing.TB, p *report.Printer, ok bool) {
	t.Helper()
	if !ok {
		t.Fatal("forepass:", p.String())
	}
	t.Log("forepass:", p.String())
}
