package check_test

import (
	"fmt"
	"log"

	"github.com/forepass/forepass/check"
	"github.com/forepass/forepass/trace"
	"github.com/forepass/forepass/trace/record"
	"github.com/forepass/forepass/trees/lazylist"
)

// One thread is enough to show a bug that only a concurrent reader could trip on.
func Example() {
	checker, err := check.New(trace.Header{Spec: "lazy-list"}, check.Options{})
	if err != nil {
		log.Fatal(err)
	}
	rec := record.NewRecorder(checker)
	t := rec.Thread()
	list := lazylist.UnlinkFirst{List: lazylist.New(t)}
	list.Insert(t, 5)
	list.Delete(t, 5)
	if err := rec.Close(); err != nil {
		log.Fatal(err)
	}
	result, err := checker.Finish()
	if err != nil {
		log.Fatal(err)
	}
	for _, f := range result.Findings() {
		fmt.Printf("%s, for %v: %s\n", f.Check, f.Keys, f.Summary)
	}
	// Output: field-forepassed, for k = 5: n1.marked (key 5) was changed after its object became unreachable
}
