package adapter

import (
	"github.com/forepass/forepass/internal/run/workload"
	"github.com/forepass/forepass/trace/record"
)

// Ops are an instance and its operations. The public forepasstest.PlainOps has
// the same fields, and documents them.
type Ops struct {
	Structure any

	Contains         func(key int) bool
	Insert           func(key int) bool
	InsertValue      func(key, value int) bool
	Delete           func(key int) bool
	Get              func(key int) (int, bool)
	Put              func(key, value int)
	Take             func(key int) (int, bool)
	Discard          func(key int)
	LoadOrStore      func(key, value int) (int, bool)
	Swap             func(key, value int) (int, bool)
	CompareAndSwap   func(key, old, value int) bool
	CompareAndDelete func(key, old int) bool
	Maintain         func(key int)
}

type thread = *record.Thread

func (a *adapter) adapt(o *Ops) (out workload.Ops) {
	for from, to := range map[*func(int) bool]*func(thread, int) bool{&o.Contains: &out.Contains, &o.Insert: &out.Insert, &o.Delete: &out.Delete} {
		if f := *from; f != nil {
			*to = func(t thread, rank int) (ok bool) { a.run(t, rank, func(k int) { ok = f(k) }); return ok }
		}
	}
	for from, to := range map[*func(int, int) bool]*func(thread, int, int) bool{&o.InsertValue: &out.InsertValue, &o.CompareAndDelete: &out.CompareAndDelete} {
		if f := *from; f != nil {
			*to = func(t thread, rank, x int) (ok bool) { a.run(t, rank, func(k int) { ok = f(k, x) }); return ok }
		}
	}
	for from, to := range map[*func(int) (int, bool)]*func(thread, int) (int, bool){&o.Get: &out.Get, &o.Take: &out.Take} {
		if f := *from; f != nil {
			*to = func(t thread, rank int) (v int, ok bool) { a.run(t, rank, func(k int) { v, ok = f(k) }); return v, ok }
		}
	}
	for from, to := range map[*func(int, int) (int, bool)]*func(thread, int, int) (int, bool){&o.LoadOrStore: &out.LoadOrStore, &o.Swap: &out.Swap} {
		if f := *from; f != nil {
			*to = func(t thread, rank, x int) (v int, ok bool) {
				a.run(t, rank, func(k int) { v, ok = f(k, x) })
				return v, ok
			}
		}
	}
	for from, to := range map[*func(int)]*func(thread, int){&o.Discard: &out.Discard, &o.Maintain: &out.Maintain} {
		if f := *from; f != nil {
			*to = func(t thread, rank int) { a.run(t, rank, f) }
		}
	}
	if o.Put != nil {
		out.Put = func(t thread, rank, x int) { a.run(t, rank, func(k int) { o.Put(k, x) }) }
	}
	if o.CompareAndSwap != nil {
		out.CompareAndSwap = func(t thread, rank, old, x int) (ok bool) {
			a.run(t, rank, func(k int) { ok = o.CompareAndSwap(k, old, x) })
			return ok
		}
	}
	return out
}
