package check_test

import (
	"context"
	"fmt"
	"strings"
	"testing"

	"github.com/forepass/forepass/check"
	"github.com/forepass/forepass/internal/testutil/shorthand"
	"github.com/forepass/forepass/trace"
)

func TestUseAfterFree(t *testing.T) {
	const freed = list + "free c\n"
	expect(t, "lazy-list", freed+"new c key=1 next=null marked=false\nread c.key 1\nfree c", failures{})
	for _, use := range []string{"read c.key 15", "read c.key 99", "write c.marked false", "free c"} {
		expect(t, "lazy-list", freed+use, failures{check.UseAfterFree: 2})
	}
}

func TestAPointerToAFreedObjectDoesNotLeadToTheNextWithItsID(t *testing.T) {
	const reused = list + `
		begin search head 10; read head.key -inf; read head.next @a
		1: write head.next @b; 1: free a
		1: new a key=1 next=null marked=false
	`
	expect(t, "lazy-list", reused+"read a.key 1", failures{check.Extend: 4, check.UseAfterFree: 4})
	expect(t, "lazy-list", reused+"read d.key 30", failures{check.Extend: 4})
}

func TestFindingsAreCappedAndStillCounted(t *testing.T) {
	flips := strings.Repeat("write a.marked true\nwrite a.marked false\n", 100)
	events := shorthand.Events(list + "write head.next @b\n" + flips)
	for i := range events {
		events[i].Pos = fmt.Sprint("list.go:", i)
	}
	o := checkEvents(t, "lazy-list", events, check.Options{}).Checks[check.FieldForepassed]
	if len(o.Findings) != 100 || o.Violations != 200 {
		t.Errorf("got %d findings of %d violations", len(o.Findings), o.Violations)
	}
}

func TestManyEventsMayShareATime(t *testing.T) {
	c, err := check.New(trace.Header{Spec: "lazy-list"}, check.Options{})
	if err != nil {
		t.Fatal(err)
	}
	err = c.Add(shorthand.Events(list)...)
	for n := 0; n < 200_000 && err == nil; n++ {
		err = c.Add(trace.Event{Kind: trace.Read, Obj: "a", Field: "key", Val: trace.Int(10)})
	}
	if err != nil {
		t.Fatal(err)
	}
	if err := c.Add(shorthand.Events("write a.marked true")...); err == nil || !strings.Contains(err.Error(), "limit") {
		t.Errorf("a write that comes too late for its step gives the error %v", err)
	}
}

func TestAnInterruptionBeforeTheRootIsNoBadInput(t *testing.T) {
	r, err := trace.NewReader(strings.NewReader(`{"forepass":1,"spec":"lazy-list"}`), "run.jsonl")
	if err != nil {
		t.Fatal(err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	result, err := check.Trace(ctx, r, check.Options{})
	if err != nil || !result.Interrupted || result.OK() {
		t.Errorf("got %+v and the error %v", result, err)
	}
}
