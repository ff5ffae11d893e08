package shorthand

import (
	"math"
	"reflect"
	"testing"

	"github.com/forepass/forepass/trace"
)

func TestEvents(t *testing.T) {
	got := Events(`
		new n1 key=10 marked=false; write head.next @n1

		1: call compare-and-swap 10 7 "old"
		1: begin search head 10; 2: read head.key -inf; 1: end
		1: return`)
	ten := trace.Int(10)
	fields := []trace.Field{{Name: "key", Val: ten}, {Name: "marked", Val: trace.Bool(false)}}
	want := []trace.Event{
		{Kind: trace.New, Obj: "n1", Fields: fields},
		{Kind: trace.Write, Obj: "head", Field: "next", Val: trace.Ref("n1")},
		{T: 1, Thread: 1, Kind: trace.Call, Op: "compare-and-swap", Key: ten, Arg: trace.Int(7), Old: trace.Of("old")},
		{T: 2, Thread: 1, Kind: trace.Begin, Traversal: "search", Obj: "head", Key: ten},
		{T: 2, Thread: 2, Kind: trace.Read, Obj: "head", Field: "key", Val: trace.Float(math.Inf(-1))},
		{T: 2, Thread: 1, Kind: trace.End},
		{T: 3, Thread: 1, Kind: trace.Return},
	}
	if !reflect.DeepEqual(got, want) {
		t.Errorf("got  %+v\nwant %+v", got, want)
	}
}

func TestMalformedTextPanics(t *testing.T) {
	for _, text := range []string{"wirte n1.key 1", "write n1.key one", "new", "end;"} {
		t.Run(text, func(t *testing.T) {
			defer func() {
				if recover() == nil {
					t.Error("it was accepted")
				}
			}()
			Events(text)
		})
	}
}
