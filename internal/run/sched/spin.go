package sched

import (
	"slices"
	"unsafe"
)

// A spinDetector notices a thread that repeats the same accesses while nothing
// changes. Running it further shows nothing new, so others go first. A wrong
// guess costs only the schedules in which it would have gone straight on.
type spinDetector struct {
	changes int
	seen    []unsafe.Pointer // since the last change
}

const (
	spinRounds  = 3   // repetitions that make a spin
	spinMinimum = 8   // accesses that they must span, and between two checks
	spinMemory  = 384 // longer loops are left to fair choice: see fairAfter
)

func (d *spinDetector) reset() { d.seen = d.seen[:0] }

// see notes an access to addr, which may be nil, given the number of changes so far.
func (d *spinDetector) see(addr unsafe.Pointer, changes int) (spinning bool) {
	if changes != d.changes || len(d.seen) == spinMemory {
		d.changes = changes
		d.reset()
	}
	if addr == nil {
		return false
	}
	d.seen = append(d.seen, addr)
	n := len(d.seen)
	if n%spinMinimum != 0 {
		return false
	}
	for period := 1; period*spinRounds <= n; period++ {
		tail := d.seen[n-max(period*spinRounds, spinMinimum):]
		if slices.Equal(tail[period:], tail[:len(tail)-period]) {
			d.reset()
			return true
		}
	}
	return false
}
