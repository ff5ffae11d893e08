package extend_test

import (
	"fmt"

	"github.com/forepass/forepass/extend"
	"github.com/forepass/forepass/trace"
)

// A search of a binary tree takes a step from the key of a node.
func Example() {
	search := extend.Relation{
		{From: "key", If: extend.Condition{Field: "key", Op: extend.Less}, To: "right"},
		{From: "key", If: extend.Condition{Field: "key", Op: extend.Greater}, To: "left"},
		{From: "left", Follow: "key"},
		{From: "right", Follow: "key"},
	}
	fields := []string{"key", "left", "right"}
	node := []trace.Value{trace.Int(10), trace.Ref("a"), trace.Ref("b")}
	value := func(field int) trace.Value { return node[field] }

	plan := search.Compile(fields)
	for _, step := range plan.Steps(0) {
		if step.Guard(value).Admits(trace.Int(15)) {
			fmt.Println("a search for 15 goes from key to", fields[step.To[0]])
		}
	}
	for _, step := range plan.Steps(2) {
		fmt.Printf("and from there to %v.%s\n", node[2], step.Follow)
	}
	// Output:
	// a search for 15 goes from key to right
	// and from there to b.key
}
