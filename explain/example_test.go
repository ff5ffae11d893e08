package explain_test

import (
	"fmt"
	"io"
	"log"

	"github.com/forepass/forepass/check"
	"github.com/forepass/forepass/explain"
	"github.com/forepass/forepass/trace"
	"github.com/forepass/forepass/trace/record"
	"github.com/forepass/forepass/trees/lazylist"
)

// A recording keeps the events that it is given.
type recording []trace.Event

func (r *recording) Add(events ...trace.Event) error {
	*r = append(*r, events...)
	return nil
}

func Example() {
	must := func(err error) {
		if err != nil {
			log.Fatal(err)
		}
	}
	var events recording
	rec := record.NewRecorder(&events)
	t := rec.Thread()
	list := lazylist.UnlinkFirst{List: lazylist.New(t)}
	list.Insert(t, 5)
	list.Delete(t, 5)
	must(rec.Close())

	header := trace.Header{Spec: "lazy-list"}
	checker, err := check.New(header, check.Options{})
	must(err)
	must(checker.Add(events...))
	result, err := checker.Finish()
	must(err)

	report, err := explain.Events("run", header, events, nil, result)
	must(err)
	for _, f := range report.Findings() {
		fmt.Printf("%s is graded %s. %s\n", f.Check, f.Grade, f.Evidence)
	}
	must(report.WritePage(io.Discard))
	// Output: field-forepassed is graded broken. No wrong answer was shown.
}
