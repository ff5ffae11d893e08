package probe_test

import (
	"fmt"
	"sync/atomic"

	"github.com/forepass/forepass/forepasstest/probe"
)

// This is what forepass test makes of atomic.AddInt32(&n, 2).
func Example() {
	var sites [1]probe.Site
	var n int32
	fmt.Println(probe.Add(&sites[0], atomic.AddInt32)(&n, 2))
	// Output: 2
}
