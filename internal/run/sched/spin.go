package sched

import (
	"slices"
	"unsafe"
)

// A SpinDetector notices a thread that repeats the same accesses while nothing
// changes. Running it further shows nothing new, so others go first. A wrong
// guess costs only the schedules in which it would have gone straight on.
type SpinDetector struct {
	changes int
	seen    []unsafe.Pointer // since the last change
}

const (
	spinRounds  = 3   // repetitions that make a spin
	spinMinimum = 8   // accesses that they must span, and between two checks
	spinMemory  = 384 // longer loops are left to fair choice: see fairAfter
)

// Reset forgets the accesses so far.
func (d *SpinDetector) Reset() { d.seen = d.seen[:0] }

// See notes an access to addr, which may be nil, given the number of changes so far.
func (d *SpinDetector) See(addr unsafe.Pointer, changes int) (spinning bool) {
	if changes != d.changes || len(d.seen) == spinMemory {
		d.changes = changes
		d.Reset()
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
		if d.seen[n-1-period] != addr {
			continue
		}
		tail := d.seen[n-max(period*spinRounds, spinMinimum):]
		if slices.Equal(tail[period:], tail[:len(tail)-period]) {
			d.Reset()
			return true
		}
	}
	return false
}
