package citrus_test

import (
	"fmt"

	"github.com/forepass/forepass/trees/citrus"
)

// With a nil thread, nothing is recorded.
func Example() {
	tree := citrus.New(nil)
	tree.Insert(nil, 5, 50)
	tree.Insert(nil, 5, 51)
	fmt.Println(tree.Get(nil, 5))
	// Output: 50 true
}
