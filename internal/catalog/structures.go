package catalog

import (
	"github.com/forepass/forepass/check"
	"github.com/forepass/forepass/internal/workload"
	"github.com/forepass/forepass/trace/record"
	"github.com/forepass/forepass/trees/cftree"
	"github.com/forepass/forepass/trees/lazylist"
)

type (
	thread = *record.Thread
	ops    = workload.Ops
)

// Structures lists the built-in structures.
var Structures = []Structure{
	{"lazy-list", func(t thread) ops { return setOps(lazylist.New(t)) }, []Bug{
		{"no-validate", "marks are not checked after locking", check.Forepassed,
			func(t thread) ops { return setOps(lazylist.NoValidate{List: lazylist.New(t)}) }},
		{"unlink-first", "unlinks, then marks", check.FieldForepassed,
			func(t thread) ops { return setOps(lazylist.UnlinkFirst{List: lazylist.New(t)}) }},
	}},
	{"cf-tree", func(t thread) ops { return maintainedOps(cftree.New(t)) }, []Bug{
		{"rotate-in-place", "rotates without copying the lowered node", check.Forepassed,
			func(t thread) ops { return maintainedOps(cftree.RotateInPlace{Tree: cftree.New(t)}) }},
		{"no-rem-check", "updates a node without checking rem", check.FieldForepassed,
			func(t thread) ops { return maintainedOps(cftree.NoRemCheck{Tree: cftree.New(t)}) }},
	}},
}

type set interface {
	Contains(t thread, key int) bool
	Insert(t thread, key int) bool
	Delete(t thread, key int) bool
}

func setOps(s set) ops { return ops{Contains: s.Contains, Insert: s.Insert, Delete: s.Delete} }

type maintained interface {
	set
	Unlink(t thread, key int) bool
	RotateLeft(t thread, key int) bool
	RotateRight(t thread, key int) bool
}

// maintainedOps rotates at random, not for balance, so that small trees see
// every kind of rotation.
func maintainedOps(s maintained) ops {
	o := setOps(s)
	o.Maintain = func(t thread, key int) {
		switch {
		case s.Unlink(t, key):
		case t.Rand().IntN(2) == 0:
			s.RotateLeft(t, key)
		default:
			s.RotateRight(t, key)
		}
	}
	return o
}
