package stress

import (
	"errors"
	"runtime"
	"sync"
	"testing"
	"time"

	"github.com/forepass/forepass/forepasstest"
)

// syncMap returns the test of a [sync.Map], whose operations plant may change.
func syncMap(plant func(ops *forepasstest.PlainOps)) Test {
	return Map(func() forepasstest.PlainOps {
		var m sync.Map
		number := func(v any, ok bool) (int, bool) {
			n, _ := v.(int)
			return n, ok
		}
		ops := forepasstest.PlainOps{
			Get:         func(k int) (int, bool) { return number(m.Load(k)) },
			Put:         func(k, v int) { m.Store(k, v) },
			Take:        func(k int) (int, bool) { return number(m.LoadAndDelete(k)) },
			Discard:     func(k int) { m.Delete(k) },
			LoadOrStore: func(k, v int) (int, bool) { return number(m.LoadOrStore(k, v)) },
			Range: func(yield func(k, v int) bool) {
				m.Range(func(k, v any) bool { return yield(k.(int), v.(int)) })
			},
		}
		plant(&ops)
		return ops
	})
}

// channel is syncMap for a queue.
func channel(plant func(ops *QueueOps)) Test {
	return Queue(func() QueueOps {
		c := make(chan int, QueueRoom)
		ops := QueueOps{Offer: func(v int) bool { c <- v; return true }, Take: func() int { return <-c }}
		plant(&ops)
		return ops
	})
}

func TestPlantedFaultsAreFound(t *testing.T) {
	errBody := errors.New("wrong")
	cases := map[string]struct {
		test Test
		want error
	}{
		"take in two steps": {syncMap(func(ops *forepasstest.PlainOps) {
			ops.Take = func(k int) (int, bool) {
				defer ops.Discard(k)
				defer runtime.Gosched()
				return ops.Get(k)
			}
		}), ErrHistory},
		"scan that skips": {syncMap(func(ops *forepasstest.PlainOps) {
			scan := ops.Range
			ops.Range = func(yield func(k, v int) bool) { scan(func(k, v int) bool { return k == 2 || yield(k, v) }) }
		}), ErrHistory},
		"scan that repeats": {syncMap(func(ops *forepasstest.PlainOps) {
			scan := ops.Range
			ops.Range = func(yield func(k, v int) bool) { scan(yield); scan(yield) }
		}), ErrHistory},
		"panic": {syncMap(func(ops *forepasstest.PlainOps) { ops.Discard = func(int) { panic("planted") } }), ErrPanic},
		"refusal": {channel(func(ops *QueueOps) {
			offer := ops.Offer
			var first sync.Mutex
			ops.Offer = func(v int) bool { return !first.TryLock() && offer(v) }
		}), ErrHistory},
		"wrong element": {channel(func(ops *QueueOps) { ops.Take = func() int { return 1 } }), ErrHistory},
		"lost element":  {channel(func(ops *QueueOps) { ops.Offer = func(int) bool { return true } }), ErrHang},
		"body":          {Body(func(pause func()) error { pause(); return errBody }), errBody},
	}
	for name, c := range cases {
		t.Run(name, func(t *testing.T) {
			if got := c.test.Run(1, time.Minute); !errors.Is(got.Failure, c.want) {
				t.Errorf("got %+v, want %v", got, c.want)
			}
		})
	}
}

func TestCorrectStructuresPass(t *testing.T) {
	tests := map[string]Test{
		"map":   syncMap(func(*forepasstest.PlainOps) {}),
		"queue": channel(func(*QueueOps) {}),
		"slow":  Body(func(func()) error { time.Sleep(2 * patience); return nil }),
	}
	for name, test := range tests {
		t.Run(name, func(t *testing.T) {
			if got := test.Run(1, 200*time.Millisecond); got.Failure != nil || got.Batches == 0 {
				t.Errorf("got %+v", got)
			}
		})
	}
}
