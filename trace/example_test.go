package trace_test

import (
	"fmt"
	"log"
	"os"
	"strings"

	"github.com/forepass/forepass/trace"
)

func ExampleWriter() {
	w := trace.NewWriter(os.Stdout, trace.Header{Spec: "lazy-list"})
	err := w.Add(trace.Event{Kind: trace.New, Obj: "head", Fields: []trace.Field{{Name: "key", Val: trace.Inf(-1)}, {Name: "next"}}})
	if err == nil {
		err = w.Flush()
	}
	if err != nil {
		log.Fatal(err)
	}
	// Output:
	// {"forepass":1,"spec":"lazy-list"}
	// {"t":0,"th":0,"ev":"new","obj":"head","fields":{"key":{"inf":-1},"next":null}}
}

func ExampleReader() {
	r, err := trace.NewReader(strings.NewReader(`{"forepass":1}
{"t":7,"th":1,"ev":"call","op":"insert","key":5}`), "run.jsonl")
	if err != nil {
		log.Fatal(err)
	}
	events := make([]trace.Event, 64)
	n, err := r.Read(events)
	for _, e := range events[:n] {
		fmt.Println(e.Origin, e.Kind, e.Op, e.Key, err)
	}
	// Output: run.jsonl:2 call insert 5 <nil>
}
