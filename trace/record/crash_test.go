package record_test

import (
	"bytes"
	"errors"
	"testing"

	"github.com/forepass/forepass/check"
	"github.com/forepass/forepass/trace"
	"github.com/forepass/forepass/trace/record"
	"github.com/forepass/forepass/trees/lazylist"
)

var errFull = errors.New("no space left")

// A disk takes a number of bytes and no more.
type disk struct {
	data []byte
	size int
}

func (d *disk) Write(p []byte) (int, error) {
	n := min(len(p), d.size-len(d.data))
	d.data = append(d.data, p[:n]...)
	if n < len(p) {
		return n, errFull
	}
	return n, nil
}

// fill records a number of inserts into a list.
func fill(rec *record.Recorder, n int) *record.Thread {
	th := rec.Thread()
	list := lazylist.New(th)
	for key := n; key > 0; key-- {
		th.Call("insert", trace.Of(key))
		th.Return(trace.Of(list.Insert(th, key)))
	}
	return th
}

// checkPrefix checks a trace that was cut off, which must pass with a warning.
func checkPrefix(t *testing.T, data []byte) *check.Result {
	t.Helper()
	r, err := trace.NewReader(bytes.NewReader(data), "run.jsonl")
	if err != nil {
		t.Fatal(err)
	}
	result, err := check.Trace(t.Context(), r, check.Options{})
	if err != nil {
		t.Fatal(err)
	}
	if !result.OK() || len(result.Warnings) == 0 {
		t.Errorf("ok is %t with the warnings %q, want a pass with a warning", result.OK(), result.Warnings)
	}
	return result
}

func TestAFullDiskLeavesAReadablePrefix(t *testing.T) {
	d := &disk{size: 100_000}
	rec := record.NewRecorder(trace.NewWriter(d, trace.Header{Spec: "lazy-list"}))
	fill(rec, 1000)
	if err := rec.Close(); !errors.Is(err, errFull) {
		t.Errorf("Close returned %v, want the disk's error", err)
	}
	if n := checkPrefix(t, d.data).Stats.Operations; n == 0 || n >= 1000 {
		t.Errorf("%d operations were checked, want some of the 1000", n)
	}
}

func TestAPanicLeavesAReadablePrefix(t *testing.T) {
	var file bytes.Buffer
	func() {
		defer func() { _ = recover() }() // as the program would end
		rec := record.NewRecorder(trace.NewWriter(&file, trace.Header{Spec: "lazy-list"}))
		defer func() {
			if err := rec.Close(); err != nil {
				t.Error(err)
			}
		}()
		th := fill(rec, 10)
		th.Call("delete", trace.Of(1))
		th.Atomically(func() { panic("in the middle of a step") })
	}()
	if n := checkPrefix(t, file.Bytes()).Stats.Operations; n != 11 {
		t.Errorf("%d operations were checked, want 10 and the open one", n)
	}
}
