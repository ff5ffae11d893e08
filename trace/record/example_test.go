package record_test

import (
	"fmt"

	"github.com/forepass/forepass/trace"
	"github.com/forepass/forepass/trace/record"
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
