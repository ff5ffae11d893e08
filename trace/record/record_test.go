package record_test

import (
	"errors"
	"strings"
	"sync"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/forepass/forepass/internal/run/journal"
	"github.com/forepass/forepass/trace"
	"github.com/forepass/forepass/trace/record"
)

type node struct {
	record.Object
	key    record.Key[string]
	count  record.Value[int] `forepass:"n"`
	hidden record.Value[int] `forepass:"-"`
	next   []record.MarkedPointer[node]
}

func TestLog(t *testing.T) {
	var log journal.Buffer
	rec := record.NewRecorder(&log)
	th := rec.Thread()
	head := &node{next: make([]record.MarkedPointer[node], 2)}
	head.key.InitInf(-1)
	record.Root(th, "head", head)
	th.Call("put", trace.String("k"), trace.Int(7))
	th.Begin("search", head, trace.String("k"))
	head.key.Compare(th, "k")
	th.End()
	head.hidden.Store(th, 1)
	head.count.CompareAndSwap(th, 5, 6)
	th.Atomically(func() {
		head.next[1].CompareAndSwap(th, nil, false, record.New(th, new(node)), true)
		head.count.Store(th, head.count.Load(th)+1)
	})
	th.Return(trace.Value{})
	if err := rec.Close(); err != nil {
		t.Fatal(err)
	}
	var got strings.Builder
	w := trace.NewWriter(&got, trace.Header{})
	for _, e := range log {
		if e.Kind != trace.End && e.Kind != trace.Return && !strings.HasPrefix(e.Pos, "record_test.go:") {
			t.Errorf("the %v at t=%d has the position %q", e.Kind, e.T, e.Pos)
		}
		e.Pos = ""
		_ = w.Add(e) // Flush repeats the error
	}
	if err := w.Flush(); err != nil {
		t.Fatal(err)
	}
	const want = `{"forepass":1}
{"t":0,"th":0,"ev":"new","obj":"head","fields":{"key":{"inf":-1},"n":0,"next[0]":null,"next[1]":null}}
{"t":1,"th":0,"ev":"call","op":"put","key":"k","arg":7}
{"t":2,"th":0,"ev":"begin","traversal":"search","key":"k","obj":"head"}
{"t":3,"th":0,"ev":"read","obj":"head","field":"key","val":{"inf":-1}}
{"t":4,"th":0,"ev":"end"}
{"t":5,"th":0,"ev":"new","obj":"n1","fields":{"key":"","n":0}}
{"t":5,"th":0,"ev":"write","obj":"head","field":"next[1]","val":{"ref":"n1","mark":true}}
{"t":5,"th":0,"ev":"write","obj":"head","field":"n","val":1}
{"t":6,"th":0,"ev":"return","val":null}
`
	if diff := cmp.Diff(want, got.String()); diff != "" {
		t.Errorf("(-want +got):\n%s", diff)
	}
}

func TestTheLogIsTheTrueOrder(t *testing.T) {
	const threads, rounds = 4, 500
	var log journal.Buffer
	rec := record.NewRecorder(&log)
	n := record.New(rec.Thread(), new(node))
	var done sync.WaitGroup
	for range threads {
		th := rec.Thread()
		done.Go(func() {
			for range rounds {
				for old := -1; !n.count.CompareAndSwap(th, old, old+1); th.Yield() {
					old = n.count.Load(th)
				}
			}
		})
	}
	done.Wait()
	if err := rec.Close(); err != nil {
		t.Fatal(err)
	}
	count := 0
	for _, e := range log[1:] {
		if e.Kind == trace.Write {
			count++
		}
		if e.Val != trace.Of(count) {
			t.Fatalf("the %v at t=%d has %v, want %d", e.Kind, e.T, e.Val, count)
		}
	}
	if count != threads*rounds {
		t.Errorf("got %d writes, want %d", count, threads*rounds)
	}
}

func TestAPointerToAnUnannouncedNodeIsAnError(t *testing.T) {
	rec := record.NewRecorder(new(journal.Buffer))
	th := rec.Thread()
	n := record.New(th, &node{next: make([]record.MarkedPointer[node], 1)})
	n.next[0].Store(th, new(node), false)
	if err := rec.Close(); err == nil || !strings.Contains(err.Error(), "record_test.go:") {
		t.Errorf("got error %v, want one with the position of the Store", err)
	}
}

type brokenSink struct{ err error }

func (s brokenSink) Add(...trace.Event) error { return s.err }

func TestTheStructureOutlivesItsSink(t *testing.T) {
	sink := brokenSink{errors.New("no space left")}
	rec := record.NewRecorder(sink)
	th := rec.Thread()
	n := record.New(th, new(node))
	for i := range 1000 {
		n.count.Store(th, i)
	}
	if err := rec.Close(); !errors.Is(err, sink.err) || n.count.Load(th) != 999 {
		t.Errorf("got error %v and count %d", err, n.count.Load(nil))
	}
}

func TestSynchronizeWaitsForEarlierReaders(t *testing.T) {
	var (
		rcu     record.RCU
		current record.Pointer[node]
		done    sync.WaitGroup
	)
	current.Init(new(node))
	for range 3 {
		done.Go(func() {
			for range 2000 {
				section := rcu.ReadLock(nil)
				n := current.Load(nil)
				(*record.Thread)(nil).Yield()
				if n.count.Load(nil) != 0 {
					t.Error("a reader saw a retired node")
				}
				section.Unlock(nil)
			}
		})
	}
	for range 500 {
		old := current.Swap(nil, new(node))
		rcu.Synchronize(nil)
		old.count.Store(nil, 1)
	}
	done.Wait()
}
