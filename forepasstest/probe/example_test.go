package probe_test

import (
	"fmt"
	"sync/atomic"

	"github.com/forepass/forepass/forepasstest/probe"
)

// This is what forepass test makes of atomic.AddInt32(&n, 2) on line 12 of list.go.
func Example() {
	var n int32
	fmt.Println(probe.Modify("list.go:12", atomic.AddInt32)(&n, 2))
	// Output: 2
}
