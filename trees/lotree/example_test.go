package lotree_test

import (
	"fmt"

	"github.com/forepass/forepass/trees/lotree"
)

// With a nil thread, nothing is recorded.
func Example() {
	tree := lotree.New(nil)
	for key := range 100 {
		tree.Insert(nil, key)
	}
	fmt.Println(tree.Contains(nil, 42), tree.Contains(nil, 100))
	// Output: true false
}
