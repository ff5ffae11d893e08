package check_test

import (
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/forepass/forepass/check"
	"github.com/forepass/forepass/internal/testutil/shorthand"
	"github.com/forepass/forepass/trace"
)

// Each test here is one definition of the paper, on the smallest heap that
// shows it. A shorthand's first line is at t=0, and each further line one later.

// list is the first state of head → a(10) → b(20) → tail, with c(15) and d(30)
// outside the list.
const list = "new head key=-inf next=@a marked=false; new a key=10 next=@b marked=false; " +
	"new b key=20 next=@tail marked=false; new tail key=inf next=null marked=false; " +
	"new c key=15 next=@b marked=false; new d key=30 next=@tail marked=false\n"

type failures = map[check.Name]int64

func run(specNameOrYAML, text string) (*check.Result, error) {
	s, err := check.LoadSpec(specNameOrYAML)
	if strings.Contains(specNameOrYAML, "\n") {
		s, err = check.ParseSpec("test.yaml", []byte(specNameOrYAML))
	}
	if err != nil {
		return nil, err
	}
	c, err := check.New(trace.Header{}, check.Options{Spec: s, Checks: check.All()})
	if err != nil {
		return nil, err
	}
	_ = c.Add(shorthand.Events(text)...) // Finish repeats the error
	return c.Finish()
}

// firsts returns the time of each failing check's first finding.
func firsts(r *check.Result) failures {
	first := failures{}
	for name, outcome := range r.Checks {
		if outcome.Status == check.Fail {
			first[name] = outcome.Findings[0].T
		}
	}
	return first
}

// expect checks a trace in shorthand, and compares the times of the first findings.
func expect(t *testing.T, spec, text string, want failures) *check.Result {
	t.Helper()
	r, err := run(spec, text)
	if err != nil {
		t.Fatal(err)
	}
	if diff := cmp.Diff(want, firsts(r)); diff != "" {
		t.Fatalf("first findings (-want +got):\n%s", diff)
	}
	return r
}

func TestATraversalReadsOnlyWhereItsRelationLeads(t *testing.T) {
	walk := list + "begin search head 10; read head.key -inf; read head.next @a; read a.key 10\n"
	expect(t, "lazy-list", walk+"read a.marked false; read head.next @a", failures{})
	expect(t, "lazy-list", walk+"read a.next @b", failures{check.Extend: 2})
}

func TestATraversalIsCorrectIfEachLocationWasReachableSinceItsBaseTime(t *testing.T) {
	const unlink, begin = "write head.next @b\n", "begin search head 20; read head.key -inf\n"
	// a is gone when the traversal gets there, but was reachable after it began.
	expect(t, "lazy-list", list+begin+"read head.next @a\n"+unlink+"read a.key 10; read a.next @b", failures{})
	// a left the list before the traversal began.
	expect(t, "lazy-list", list+unlink+"begin search a 20", failures{check.Traversal: 2})
}

func TestTheBaseTimeMayLieEarlierInTheOperation(t *testing.T) {
	const spec = `
version: 1
extend: {r: [{from: key, if: key < k, to: next}, {from: next, follow: key}]}
reach: {p: {root: head, along: r}}
traversals: {search: {extend: r, reach: p, base: operation}}`
	const unlink, call, begin = "write head.next @b\n", "call probe\n", "begin search a 20; read a.key 10"
	expect(t, spec, list+call+unlink+begin, failures{})
	expect(t, spec, list+unlink+call+begin, failures{check.Traversal: 3})
}

// shortcuts is a list whose searches go by skip, and rely on what next leads to.
const shortcuts = `
version: 1
extend:
  forward: [{from: key, to: [next, skip]}, {from: next, follow: key}]
  skipping: [{from: key, to: skip}, {from: skip, follow: key}]
reach: {listed: {root: head, along: forward}}
traversals: {search: {extend: skipping, reach: listed}}`

func TestSingleStepNeedsEveryStepFromAReachableLocationToStayReachable(t *testing.T) {
	const heap = "new head key=-inf next=null skip=null; new a key=10 next=null skip=null\n"
	expect(t, shortcuts, heap+"write head.next @a\nwrite head.skip @a", failures{})
	expect(t, shortcuts, heap+"write head.skip @a\nwrite head.next @a", failures{check.SingleStep: 1})
}

func TestASingleStepFindingIsAboutTheStepThatWasOpened(t *testing.T) {
	r := expect(t, shortcuts, `
		new head key=0 next=@a skip=@x; new a key=1 next=null skip=null; new x key=2 skip=null; new y key=3 skip=null
		write x.key 4; write a.skip @y`, failures{check.SingleStep: 0})
	findings := r.Checks[check.SingleStep].Findings
	f := findings[len(findings)-1]
	if f.T != 1 || f.Location != (check.Location{Obj: "a", Field: "skip"}) || f.Effect.Event.Obj != "a" {
		t.Errorf("got %+v, want the write to a.skip", f)
	}
}

func TestForepassedHoldsIfAReducedLocationIsLeftAlone(t *testing.T) {
	expect(t, "lazy-list", list+"write head.next @b\nwrite b.next @d", failures{})
}

func TestForepassedHoldsIfAReducedLocationIsPointedAtWhatHasBeenReachable(t *testing.T) {
	const unlink = list + "write head.next @b\n"
	expect(t, "lazy-list", unlink+"write a.next @head", failures{check.StrongForepassed: 2})
	// c is gone again by the time a points at it, but was there after a left.
	expect(t, "lazy-list", unlink+"write head.next @c\nwrite head.next @b\nwrite a.next @c",
		failures{check.StrongForepassed: 4})
}

func TestForepassedFailsForKeysThatNobodySearchedFor(t *testing.T) {
	r := expect(t, "lazy-list", list+"1: write head.next @b\n2: write a.next @c",
		failures{check.Forepassed: 2, check.StrongForepassed: 2})
	f := r.Checks[check.Forepassed].Findings[0]
	if f.Cause.Event.Thread != 1 || f.Effect.Event.Thread != 2 || f.Location != (check.Location{Obj: "a", Field: "next"}) {
		t.Errorf("the finding blames %+v and %+v", f.Cause, f.Effect)
	}
	if f.Keys.String() != "k > 10" || f.Keys.Contains(trace.Int(10)) || !f.Keys.Contains(trace.Float(10.5)) {
		t.Errorf("the finding is for %v, want k > 10", f.Keys)
	}
}

func TestTheLatestReductionIsTheBindingOne(t *testing.T) {
	const cFirst, unlink, relink = "write head.next @c\n", "write head.next @b\n", "write head.next @a\n"
	// c was reachable after a first left the list, but not after it last did.
	expect(t, "lazy-list", list+unlink+cFirst+relink+unlink+"write a.next @c",
		failures{check.StrongForepassed: 5, check.Forepassed: 5})
}

func TestStrongForepassedCountsTheReducingStepItself(t *testing.T) {
	expect(t, "lazy-list", list+"write head.next @b; write a.next @head", failures{check.StrongForepassed: 1})
}

func TestAWriteOfTheSameValueBreaksNothing(t *testing.T) {
	expect(t, "lazy-list", list+"write head.next @b\nwrite a.next @b; write a.marked false", failures{})
}

func TestAFieldMayNotChangeOnceItsObjectIsReduced(t *testing.T) {
	const mark, unlink = "write a.marked true\n", "write head.next @b\n"
	expect(t, "lazy-list", list+mark+unlink, failures{})
	expect(t, "lazy-list", list+unlink+mark, failures{check.FieldForepassed: 2})
	// Linking c reduces b for other keys, but not for its own.
	expect(t, "lazy-list", list+"write a.next @c\nwrite b.marked true", failures{})
}

func TestAFieldReadMustMatchAStateInWhichTheObjectWasReachable(t *testing.T) {
	const reach = list + "begin search head 10; read head.key -inf; read head.next @a\n"
	const mark, unlink, read = "write a.marked true\n", "write head.next @b\n", "read a.marked true"
	expect(t, "lazy-list", reach+mark+unlink+read, failures{})
	expect(t, "lazy-list", reach+unlink+mark+read, failures{check.FieldForepassed: 3, check.TraversalField: 4})
	const both = "write head.next @b; " + mark
	expect(t, "lazy-list", reach+both+read, failures{check.FieldForepassed: 2, check.TraversalField: 3})
}

func TestACycleDoesNotKeepItselfReachable(t *testing.T) {
	expect(t, "lazy-list", list+"write b.next @a\nwrite head.next @tail\nwrite a.next @d",
		failures{check.Forepassed: 3, check.StrongForepassed: 3})
}

func TestWritesComeFirstAmongTheEventsOfTheirTime(t *testing.T) {
	expect(t, "lazy-list", list+"read head.next @e; write head.next @e; new e key=5 next=@a marked=false", failures{})
}

func TestOneCauseIsReportedOnce(t *testing.T) {
	r := expect(t, "lazy-list", list+"write head.next @tail\nwrite a.marked true\nwrite b.marked true",
		failures{check.FieldForepassed: 2})
	if o := r.Checks[check.FieldForepassed]; len(o.Findings) != 1 || o.Findings[0].Count != 2 || o.Violations != 2 {
		t.Errorf("got %+v, want one finding with a count of 2", o)
	}
}

func TestTheLevelsOfAFieldAreOneCause(t *testing.T) {
	r := expect(t, "lazy-skiplist", `
		new head key=-inf next[0]=@a; new a key=10 next[0]=@head next[1]=@head
		write head.next[0] @head
		write a.next[0] @a
		write a.next[1] @a`, failures{check.StrongForepassed: 2})
	if o := r.Checks[check.StrongForepassed]; len(o.Findings) != 1 || o.Violations != 2 {
		t.Errorf("got %+v, want one finding of two violations", o)
	}
}

func TestAWriteThatConcernsTwoTraversalsIsOneViolation(t *testing.T) {
	spec := strings.Replace(skipping, "reach: p}", "reach: p, scope: traversal}", 1)
	r := expect(t, spec, list+"1: begin search head 15; 2: begin search head 20\nwrite head.next @b\nwrite a.next @head",
		failures{check.StrongForepassed: 3})
	if got := r.Checks[check.StrongForepassed].Violations; got != 1 {
		t.Errorf("got %d violations", got)
	}
}

func TestACheckWithNothingToLookAtIsEmpty(t *testing.T) {
	r := expect(t, "lazy-list", list+"write a.next @c", failures{})
	for name, want := range map[check.Name]check.Status{
		check.Forepassed: check.Pass, check.Extend: check.Empty, check.Traversal: check.Empty, check.TraversalField: check.Empty,
	} {
		if got := r.Checks[name].Status; got != want {
			t.Errorf("%s is %s, want %s", name, got, want)
		}
	}
}

func TestBadInput(t *testing.T) {
	for text, want := range map[string]string{
		list + "write x.next null":                                    `unknown object "x"`,
		list + "write a.next @x":                                      `unknown object "x"`,
		list + "read a.nxt @b":                                        `unknown field "nxt" of object "a"; did you mean "next"?`,
		list + "new a key=1":                                          `a second new of object "a"`,
		list + "new e key=1 key=2":                                    `"key" is given twice`,
		list + "read a.next @c":                                       "not sequentially consistent",
		list + "write a.next 7":                                       "7 is not a pointer",
		list + "write a.key true":                                     "true is not a key",
		list + "write a.key null":                                     "has to compare a.key",
		list + `write a.key "x"`:                                      "all numbers or all strings",
		list + "end":                                                  "an end with no begin",
		list + "return true":                                          "a return with no call",
		list + "call insert 1; return 7":                              "returns true or false, not 7",
		list + "call insrt 1":                                         `did you mean "insert"?`,
		list + "call x; call y":                                       `calls "y" inside the "x"`,
		list + "begin serch head 1":                                   `no traversal "serch"; did you mean "search"?`,
		list + "begin search head":                                    `needs a "key"`,
		list + "begin search head 1; begin search head 1":             "begins a traversal inside",
		list + "call x; begin search head 1; return":                  "without ending the traversal",
		"new first key=1 next=null":                                   `the root "head" of spec lazy-list never appears`,
		"new head key=1 link=null":                                    `the field "next" of spec lazy-list never appears`,
		"new head id=1 next=null; new a key=1 next=null marked=false": `has no field "key"`,
	} {
		if _, err := run("lazy-list", text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got error %v, want %q", strings.TrimPrefix(text, list), err, want)
		}
	}
}
