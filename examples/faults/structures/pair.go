package structures

import (
	"sync"
	"sync/atomic"
)

// A Pair is two copies of a number behind a sequence lock.
type Pair struct {
	Fault         Fault
	mu            sync.Mutex
	version, a, b atomic.Int64
}

// Set changes both copies.
func (p *Pair) Set(v int64) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.version.Add(1)
	p.a.Store(v)
	p.b.Store(v)
	p.version.Add(1)
}

// Both returns the two copies, and writes nothing.
func (p *Pair) Both() (a, b int64) {
	for {
		version := p.version.Load()
		if version%2 == 1 {
			continue
		}
		a, b = p.a.Load(), p.b.Load()
		if p.Fault == SkipsRecheck || p.version.Load() == version {
			return a, b
		}
	}
}
