package lazyskiplist_test

import (
	"fmt"

	"github.com/forepass/forepass/trees/lazyskiplist"
)

// With a nil thread, nothing is recorded.
func Example() {
	m := lazyskiplist.New(nil, 10)
	m.Put(nil, 5, 50)
	m.Put(nil, 5, 51)
	fmt.Println(m.Take(nil, 5))
	// Output: 51 true
}
