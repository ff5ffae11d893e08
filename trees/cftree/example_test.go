package cftree_test

import (
	"fmt"

	"github.com/forepass/forepass/trees/cftree"
)

// With a nil thread, nothing is recorded.
func Example() {
	tree := cftree.New(nil)
	tree.Insert(nil, 1)
	tree.Insert(nil, 2)
	tree.Delete(nil, 1)
	fmt.Println(tree.RotateLeft(nil, 1), tree.Unlink(nil, 1), tree.Contains(nil, 2))
	// Output: true true true
}
