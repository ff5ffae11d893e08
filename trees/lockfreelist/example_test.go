package lockfreelist_test

import (
	"fmt"

	"github.com/forepass/forepass/trees/lockfreelist"
)

// With a nil thread, nothing is recorded.
func Example() {
	list := lockfreelist.New(nil)
	list.Insert(nil, 5)
	fmt.Println(list.Contains(nil, 5), list.Delete(nil, 6))
	// Output: true false
}
