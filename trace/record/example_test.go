package record_test

import (
	"bytes"
	"fmt"
	"sync"

	"github.com/forepass/forepass/trace"
	"github.com/forepass/forepass/trace/record"
	"github.com/forepass/forepass/trees/lazylist"
)

type item struct {
	record.Object
	key  record.Key[int]
	next record.Pointer[item]
}

// printer is a sink. A *trace.Writer or a *check.Checker is the usual one.
type printer struct{}

func (printer) Add(events ...trace.Event) error {
	for _, e := range events {
		fmt.Println(e.T, e.Kind, e.Obj, e.Fields, e.Val)
	}
	return nil
}

func Example() {
	rec := record.NewRecorder(printer{})
	t := rec.Thread()

	head, n := new(item), new(item)
	head.key.InitInf(-1)
	record.Root(t, "head", head)
	n.key.Init(5)
	head.next.CompareAndSwap(t, nil, record.New(t, n))

	fmt.Println(rec.Close())
	// Output:
	// 0 new head [{key -inf} {next null}] null
	// 0 new n1 [{key 5} {next null}] null
	// 1 write head [] n1
	// <nil>
}

func ExampleNewRecorder() {
	var file bytes.Buffer
	rec := record.NewRecorder(trace.NewWriter(&file, trace.Header{Spec: "lazy-list"}))
	list := lazylist.New(rec.Thread())
	var wg sync.WaitGroup
	for key := range 2 {
		wg.Go(func() { list.Insert(rec.Thread(), key) }) // each goroutine has its own Thread
	}
	wg.Wait()
	err := rec.Close()

	fmt.Println(bytes.Count(file.Bytes(), []byte(`"ev":"new"`)), "nodes,", err)
	// Output: 4 nodes, <nil>
}
