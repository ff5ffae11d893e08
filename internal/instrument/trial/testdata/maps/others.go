package maps

import (
	"context"
	"math/rand"
	"time"
)

// A Queue is no map, and has methods that cannot be tested.
type Queue[T any] struct {
	items chan T
	made  time.Time
}

func NewQueue[T any](size int) *Queue[T] { return &Queue[T]{make(chan T, size), time.Now()} }

func (q *Queue[T]) Put(_ context.Context, items ...T) { q.items <- items[0] }
func (q *Queue[T]) Get() T                            { return <-q.items }
func (q *Queue[T]) Poll(time.Duration) T              { return q.Get() }
func (q *Queue[T]) Len() int                          { return len(q.items) }
func (q *Queue[T]) Close()                            { close(q.items) }
func (q *Queue[T]) Watch(func(T))                     {}
func (q *Queue[T]) Items() chan T                     { return q.items }
func (q *Queue[T]) Pick() int                         { return rand.Int() }
func (q *Queue[T]) Age() int                          { return int(time.Since(q.made) / time.Second) }
func (q *Queue[T]) Must()                             { panic("not written yet") }

// Skip is not safe for concurrent use.
func (q *Queue[T]) Skip() { q.Get() }

// A Sink tells nothing of what it was given.
type Sink struct{}

func (Sink) Push(int) error { return nil }
