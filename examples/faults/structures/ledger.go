package structures

import (
	"sync"
	"sync/atomic"
)

// A Ledger has three bugs that have nothing to do with each other.
type Ledger struct {
	count       atomic.Int64
	page        atomic.Pointer[int]
	left, right sync.Mutex
}

// Next can give one number twice.
func (l *Ledger) Next() int64 {
	n := l.count.Load() + 1
	l.count.Store(n)
	return n
}

// Open makes a page.
func (l *Ledger) Open() { l.page.Store(new(int)) }

// Close panics if another takes the page first.
func (l *Ledger) Close() {
	if l.page.Load() != nil && l.page.Swap(nil) == nil {
		panic("closed twice")
	}
}

// Left takes both locks.
func (l *Ledger) Left() { lockBoth(&l.left, &l.right) }

// Right takes both locks in the other order.
func (l *Ledger) Right() { lockBoth(&l.right, &l.left) }

func lockBoth(first, second *sync.Mutex) {
	first.Lock()
	defer first.Unlock()
	second.Lock()
	defer second.Unlock()
}
