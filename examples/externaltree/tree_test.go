package externaltree

import (
	"fmt"
	"testing"

	"github.com/forepass/forepass/forepasstest"
	"github.com/forepass/forepass/trace/record"
)

func TestTree(t *testing.T) {
	forepasstest.Explore(t, forepasstest.Subject{
		Spec: "spec.yaml",
		New: func(t *record.Thread) forepasstest.Ops {
			tree := New(t)
			return forepasstest.Ops{Insert: tree.Insert, Delete: tree.Delete, Contains: tree.Contains}
		},
	}, forepasstest.Options{})
}

func Example() {
	tree := New(nil)
	fmt.Println(tree.Insert(nil, 5), tree.Contains(nil, 5), tree.Delete(nil, 6))
	// Output: true true false
}
