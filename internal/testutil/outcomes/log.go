package outcomes

import (
	"fmt"
	"sync"
)

// A Log holds what each goroutine of a program has seen. Writing to it takes no step, and
// so adds no schedules.
type Log struct {
	mu     sync.Mutex
	seen   map[int][]string // by goroutine
	closed bool
}

// Add notes what a goroutine has seen, and reports whether the log is still open.
func (l *Log) Add(goroutine int, seen string) (open bool) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.seen == nil {
		l.seen = map[int][]string{}
	}
	l.seen[goroutine] = append(l.seen[goroutine], seen)
	return !l.closed
}

// Close returns all that has been seen so far.
func (l *Log) Close() string {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.closed = true
	return fmt.Sprint(l.seen)
}
