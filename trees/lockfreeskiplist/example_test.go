package lockfreeskiplist_test

import (
	"fmt"

	"github.com/forepass/forepass/trees/lockfreeskiplist"
)

// With a nil thread, nothing is recorded.
func Example() {
	list := lockfreeskiplist.New(nil, 10)
	for key := range 1000 {
		list.Insert(nil, key)
	}
	fmt.Println(list.Delete(nil, 500), list.Contains(nil, 500))
	// Output: true false
}
