package interleaving

// This file finds the accesses to an operation's own memory, such as the array in
// which a skip list notes its path. They can outnumber all others, and tell nothing.

import (
	"regexp"

	"github.com/forepass/forepass/trace"
)

// An access of instrumented code names its object by a label, as in "preds[i] in o3+8",
// and so does a value that points there.
var (
	objectLabel = regexp.MustCompile(` in (o\d+)(\+\d+)?$`)
	anyLabel    = regexp.MustCompile(`\bo\d+\b`)
)

// objectOf returns the label of the object that e accesses, or "".
func objectOf(e *trace.Event) string {
	if m := objectLabel.FindStringSubmatch(e.Field); m != nil {
		return m[1]
	}
	return ""
}

// scratchObjects returns the labels of the objects that only one operation accesses,
// and to which no value points. With one operation, that cannot tell the structure
// from the rest, and there are none.
func scratchObjects(events []trace.Event) map[string]bool {
	calls := 0
	callOf := map[int64]int{} // by thread
	user := map[string]int{}  // by label: the last call that accessed it
	shared := map[string]bool{}
	for i := range events {
		e := &events[i]
		if e.Kind == trace.Call {
			calls++
			callOf[e.Thread] = calls
		}
		if label := objectOf(e); label != "" {
			call, seen := user[label]
			shared[label] = shared[label] || seen && call != callOf[e.Thread] || callOf[e.Thread] == 0
			user[label] = callOf[e.Thread]
		}
		for _, v := range []trace.Value{e.Val, e.Old} {
			text, _ := v.AsRef()
			for _, label := range anyLabel.FindAllString(text, -1) {
				shared[label] = true
			}
		}
	}
	scratch := map[string]bool{}
	for label := range user {
		if calls > 1 && !shared[label] {
			scratch[label] = true
		}
	}
	return scratch
}
