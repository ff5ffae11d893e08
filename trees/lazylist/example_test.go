package lazylist_test

import (
	"fmt"

	"github.com/forepass/forepass/trees/lazylist"
)

// With a nil thread, nothing is recorded.
func Example() {
	list := lazylist.New(nil)
	fmt.Println(list.Insert(nil, 5), list.Insert(nil, 5), list.Delete(nil, 5), list.Contains(nil, 5))
	// Output: true false true false
}
