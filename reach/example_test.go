package reach_test

import (
	"context"
	"fmt"
	"log"
	"strings"

	"github.com/forepass/forepass/reach"
	"github.com/forepass/forepass/trace"
)

// The list starts as head → a(10) → b(20), and a is unlinked at t=5.
const unlinking = `{"forepass":1,"spec":"lazy-list"}
{"t":0,"th":0,"ev":"new","obj":"head","fields":{"key":{"inf":-1},"next":{"ref":"a"},"marked":false}}
{"t":0,"th":0,"ev":"new","obj":"a","fields":{"key":10,"next":{"ref":"b"},"marked":false}}
{"t":0,"th":0,"ev":"new","obj":"b","fields":{"key":20,"next":null,"marked":false}}
{"t":4,"th":1,"ev":"write","obj":"a","field":"marked","val":true}
{"t":5,"th":1,"ev":"write","obj":"head","field":"next","val":{"ref":"b"}}
`

func Example() {
	in, err := trace.NewReader(strings.NewReader(unlinking), "run.jsonl")
	if err != nil {
		log.Fatal(err)
	}
	state, err := reach.Replay(context.Background(), in, reach.Options{})
	if err != nil {
		log.Fatal(err)
	}
	key := trace.Int(25)
	for _, obj := range []string{"a", "b"} {
		next, err := state.Location(obj, "next")
		if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("%v is reachable for %v\n", next, next.Keys())
		fmt.Printf("  for %v: %v\n", key, next.Reachable(key))
		if t, ok := next.LastReachable(key); ok {
			fmt.Printf("  last at t=%d\n", t)
		}
	}
	// Output:
	// a.next is reachable for no key
	//   for 25: false
	//   last at t=4
	// b.next is reachable for k > 20
	//   for 25: true
	//   last at t=5
}
