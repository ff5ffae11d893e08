//go:build unix

package bench

import (
	"syscall"
	"time"
)

// cost returns the processor time that f takes, which other processes disturb little.
func cost(f func()) time.Duration {
	used := func() time.Duration {
		var u syscall.Rusage
		_ = syscall.Getrusage(syscall.RUSAGE_SELF, &u) // fails only on a bad argument
		return time.Duration(u.Utime.Nano() + u.Stime.Nano())
	}
	before := used()
	f()
	return used() - before
}
