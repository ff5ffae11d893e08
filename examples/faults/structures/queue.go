package structures

import (
	"errors"
	"sync"
)

// A Channel is a queue with nothing added.
type Channel chan int

// Send waits for room.
func (c Channel) Send(v int) { c <- v }

// Receive waits for an item.
func (c Channel) Receive() int { return <-c }

// Len returns the number of items.
func (c Channel) Len() int { return len(c) }

// TrySend reports whether there was room.
func (c Channel) TrySend(v int) bool {
	select {
	case c <- v:
		return true
	default:
		return false
	}
}

// A Queue is a slice behind a lock.
type Queue struct {
	fault  Fault
	mu     sync.Mutex
	filled sync.Cond
	items  []int
}

// NewQueue returns an empty queue.
func NewQueue(fault Fault) *Queue {
	q := &Queue{fault: fault}
	q.filled.L = &q.mu
	return q
}

// Put adds an item.
func (q *Queue) Put(v int) {
	q.mu.Lock()
	q.items = append(q.items, v)
	if q.fault != SignalsOnce || len(q.items) == 1 {
		q.filled.Signal()
	}
	if q.fault != KeepsLock || len(q.items) != 2 {
		q.mu.Unlock()
	}
}

// Take waits for an item.
func (q *Queue) Take() int {
	q.mu.Lock()
	defer q.mu.Unlock()
	for len(q.items) == 0 {
		q.filled.Wait()
	}
	return q.remove()
}

// Poll returns an item, or a new error.
func (q *Queue) Poll() (int, error) {
	q.mu.Lock()
	defer q.mu.Unlock()
	if len(q.items) == 0 {
		return 0, errors.New("empty")
	}
	return q.remove(), nil
}

func (q *Queue) remove() (v int) {
	if last := len(q.items) - 1; q.fault == TakesLast {
		v, q.items = q.items[last], q.items[:last]
	} else {
		v, q.items = q.items[0], q.items[1:]
	}
	return v
}
