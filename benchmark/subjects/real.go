package subjects

// This file has the failing tests of examples/real, which are modules of their own and so
// cannot be imported.

import (
	"errors"
	"fmt"
	"hash"
	"hash/fnv"
	"strconv"
	"time"

	"github.com/Workiva/go-datastructures/queue"
	"github.com/Workiva/go-datastructures/trie/ctrie"
	"github.com/alphadose/haxmap"
	"github.com/bytedance/gopkg/collection/skipmap"
	"github.com/enriquebris/goconcurrentqueue"
	"github.com/hashicorp/golang-lru/v2/expirable"
	"github.com/jellydator/ttlcache/v3"
	"github.com/puzpuzpuz/xsync/v2"
	"github.com/rs/zerolog/diode"

	"github.com/forepass/forepass/benchmark/stress"
	"github.com/forepass/forepass/check"
	"github.com/forepass/forepass/forepasstest"
	"github.com/forepass/forepass/internal/instrument/adapter"
	"github.com/forepass/forepass/internal/instrument/session"
	"github.com/forepass/forepass/internal/run/explore"
	"github.com/forepass/forepass/internal/run/journal"
	"github.com/forepass/forepass/internal/run/workload"
)

func packages() []Subject {
	return []Subject{
		plain(Real, "haxmap/Set", haxmapSet),
		plain(Real, "haxmap/GetOrSet", haxmapGetOrSet),
		plain(Real, "skipmap/Store", skipmapStore),
		plain(Real, "skipmap/LoadOrStore", skipmapLoadOrStore),
		plain(Real, "xsync2", xsyncMap),
		plain(Real, "ctrie", collidingCtrie),
		plain(Real, "ttlcache", ttlcacheRange),
		{Real, "ringbuffer", stress.Queue(ringQueue), methods(ringMethods)},
		{Real, "fixedfifo", stress.Queue(fifoQueue), methods(fifoMethods)},
		{Real, "diode", stress.Body(writeToDiode), body(func() error { return writeToDiode(func() {}) })},
		{
			Real, "expirable",
			stress.Body(func(func()) error { return getAfterExpiry(time.Millisecond) }),
			body(func() error { return getAfterExpiry(100 * time.Millisecond) }),
		},
	}
}

func methods(build func() workload.Methods) func([]check.Name) (explore.Subject, error) {
	return adapter.Methods{New: build}.Subject
}

// body prepares a test's body, which has no checks to choose from.
func body(run func() error) func([]check.Name) (explore.Subject, error) {
	return func([]check.Name) (explore.Subject, error) {
		return adapter.Body(func(s *session.Session) {
			if err := run(); err != nil {
				s.Abort(journal.Line{}, err.Error())
			}
		}, func() {}), nil
	}
}

func number(v any, ok bool) (int, bool) {
	n, _ := v.(int)
	return n, ok
}

func haxmapSet() forepasstest.PlainOps {
	m := haxmap.New[int, int]()
	return forepasstest.PlainOps{Structure: m, Get: m.Get, Put: m.Set, Discard: func(k int) { m.Del(k) }}
}

func haxmapGetOrSet() forepasstest.PlainOps {
	m := haxmap.New[int, int]()
	return forepasstest.PlainOps{Structure: m, LoadOrStore: m.GetOrSet}
}

func skipmapStore() forepasstest.PlainOps {
	m := skipmap.NewInt64()
	return forepasstest.PlainOps{
		Structure: m,
		Get:       func(k int) (int, bool) { return number(m.Load(int64(k))) },
		Put:       func(k, v int) { m.Store(int64(k), v) },
		Take:      func(k int) (int, bool) { return number(m.LoadAndDelete(int64(k))) },
	}
}

func skipmapLoadOrStore() forepasstest.PlainOps {
	m := skipmap.NewInt64()
	return forepasstest.PlainOps{
		Structure:   m,
		Get:         func(k int) (int, bool) { return number(m.Load(int64(k))) },
		LoadOrStore: func(k, v int) (int, bool) { return number(m.LoadOrStore(int64(k), v)) },
	}
}

func xsyncMap() forepasstest.PlainOps {
	m := xsync.NewIntegerMapOf[int, int]()
	return forepasstest.PlainOps{Get: m.Load, Put: m.Store, Discard: m.Delete}
}

// colliding has two values, so keys soon share a collision list.
type colliding struct{ hash.Hash32 }

func (h colliding) Sum32() uint32 { return h.Hash32.Sum32() % 2 }

func collidingCtrie() forepasstest.PlainOps {
	c := ctrie.New(func() hash.Hash32 { return colliding{fnv.New32a()} })
	key := func(k int) []byte { return []byte(strconv.Itoa(k)) }
	return forepasstest.PlainOps{
		Get:  func(k int) (int, bool) { return number(c.Lookup(key(k))) },
		Put:  func(k, v int) { c.Insert(key(k), v) },
		Take: func(k int) (int, bool) { return number(c.Remove(key(k))) },
	}
}

func ttlcacheRange() forepasstest.PlainOps {
	c := ttlcache.New[int, int]()
	return forepasstest.PlainOps{
		Put: func(key, value int) { c.Set(key, value, ttlcache.NoTTL) },
		Range: func(yield func(key, value int) bool) {
			c.Range(func(item *ttlcache.Item[int, int]) bool { return yield(item.Key(), item.Value()) })
		},
	}
}

// element returns what a queue gave, or 0, which is never added, for an error.
func element(v any, _ error) int {
	n, _ := v.(int)
	return n
}

func ringMethods() workload.Methods {
	q := queue.NewRingBuffer(stress.QueueRoom)
	return workload.Methods{"Offer": func(v int) (bool, error) { return q.Offer(v) }, "Get": q.Get}
}

func ringQueue() stress.QueueOps {
	q := queue.NewRingBuffer(stress.QueueRoom)
	return stress.QueueOps{
		Offer: func(v int) bool {
			added, err := q.Offer(v)
			return added && err == nil
		},
		Take: func() int { return element(q.Get()) },
	}
}

func fifoMethods() workload.Methods {
	q := goconcurrentqueue.NewFixedFIFO(stress.QueueRoom)
	return workload.Methods{"Enqueue": q.Enqueue, "DequeueOrWait": q.DequeueOrWaitForNextElement}
}

func fifoQueue() stress.QueueOps {
	q := goconcurrentqueue.NewFixedFIFO(stress.QueueRoom)
	return stress.QueueOps{
		Offer: func(v int) bool { return q.Enqueue(v) == nil },
		Take:  func() int { return element(q.DequeueOrWaitForNextElement()) },
	}
}

// lines is a writer that sends what it is given.
type lines chan string

func (c lines) Write(p []byte) (int, error) {
	c <- string(p)
	return len(p), nil
}

func writeToDiode(pause func()) error {
	const size, pollInterval = 4, 0
	written := make(lines, 1)
	w := diode.NewWriter(written, size, pollInterval, nil)
	pause()
	if _, err := w.Write([]byte("hello")); err != nil {
		return err
	}
	select {
	case <-written:
		return w.Close()
	case <-time.After(time.Minute):
		return errors.New("the line was never written")
	}
}

func getAfterExpiry(ttl time.Duration) error {
	cache := expirable.NewLRU[string, int](4, nil, ttl)
	cache.Add("key", 7)
	time.Sleep(ttl + time.Microsecond)
	if value, ok := cache.Get("key"); ok && value != 7 {
		return fmt.Errorf("got %d, true; want 7 or a miss", value)
	}
	return nil
}
