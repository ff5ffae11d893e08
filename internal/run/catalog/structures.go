package catalog

import (
	"math/bits"

	"github.com/forepass/forepass/check"
	"github.com/forepass/forepass/internal/run/workload"
	"github.com/forepass/forepass/trace/record"
	"github.com/forepass/forepass/trees/cftree"
	"github.com/forepass/forepass/trees/citrus"
	"github.com/forepass/forepass/trees/lazylist"
	"github.com/forepass/forepass/trees/lazyskiplist"
	"github.com/forepass/forepass/trees/lockfreelist"
	"github.com/forepass/forepass/trees/lockfreeskiplist"
	"github.com/forepass/forepass/trees/lotree"
)

type (
	thread = *record.Thread
	ops    = workload.Funcs
)

// Structures lists the built-in structures.
var Structures = []Structure{
	{"lazy-list", func(t thread, _ int) ops { return setOps(lazylist.New(t)) }, []Bug{
		{"no-validate", "marks are not checked after locking", check.Forepassed,
			func(t thread, _ int) ops { return setOps(lazylist.NoValidate{List: lazylist.New(t)}) }},
		{"unlink-first", "unlinks, then marks", check.FieldForepassed,
			func(t thread, _ int) ops { return setOps(lazylist.UnlinkFirst{List: lazylist.New(t)}) }},
	}},
	{"lockfree-list", func(t thread, _ int) ops { return setOps(lockfreelist.New(t)) }, []Bug{
		{"no-mark", "deletes with one CAS on the predecessor", check.Forepassed,
			func(t thread, _ int) ops { return setOps(lockfreelist.NoMark{List: lockfreelist.New(t)}) }},
	}},
	{"lockfree-skiplist", func(t thread, keys int) ops { return setOps(lockfreeskiplist.New(t, levels(keys))) }, []Bug{
		{"blind-relink", "a plain store to an upper link wipes its mark", check.StrongForepassed,
			func(t thread, keys int) ops {
				return setOps(lockfreeskiplist.BlindRelink{List: lockfreeskiplist.New(t, levels(keys))})
			}},
	}},
	{"lazy-skiplist", func(t thread, keys int) ops { return mapOps(lazyskiplist.New(t, levels(keys))) }, []Bug{
		{"unlocked-store", "replaces a value without the node's lock", check.FieldForepassed,
			func(t thread, keys int) ops {
				return mapOps(lazyskiplist.UnlockedStore{Map: lazyskiplist.New(t, levels(keys))})
			}},
	}},
	{"cf-tree", func(t thread, _ int) ops { return maintainedOps(cftree.New(t)) }, []Bug{
		{"rotate-in-place", "rotates without copying the lowered node", check.Forepassed,
			func(t thread, _ int) ops { return maintainedOps(cftree.RotateInPlace{Tree: cftree.New(t)}) }},
		{"no-rem-check", "updates a node without checking rem", check.FieldForepassed,
			func(t thread, _ int) ops { return maintainedOps(cftree.NoRemCheck{Tree: cftree.New(t)}) }},
	}},
	{"lo-tree", func(t thread, _ int) ops { return setOps(lotree.New(t)) }, []Bug{
		{"pred-first", "writes pred before succ", check.SingleStep,
			func(t thread, _ int) ops { return setOps(lotree.PredFirst{Tree: lotree.New(t)}) }},
		{"tree-first", "hangs the node in the tree before the list", check.SingleStep,
			func(t thread, _ int) ops { return setOps(lotree.TreeFirst{Tree: lotree.New(t)}) }},
		{"list-before-tree", "leaves the list before the tree", check.SingleStep,
			func(t thread, _ int) ops { return setOps(lotree.ListBeforeTree{Tree: lotree.New(t)}) }},
	}},
	{"citrus", func(t thread, _ int) ops { return citrusOps(citrus.New(t)) }, []Bug{
		{"no-rcu", "does not wait for readers", check.Traversal,
			func(t thread, _ int) ops { return citrusOps(citrus.NoRCU{Tree: citrus.New(t)}) }},
		{"copy-key", "overwrites the key with its successor's", check.Forepassed,
			func(t thread, _ int) ops { return citrusOps(citrus.CopyKey{Tree: citrus.New(t)}) }},
		{"no-tag", "does not validate the tag", check.Linearizable,
			func(t thread, _ int) ops { return citrusOps(citrus.NoTag{Tree: citrus.New(t)}) }},
		{"tag-on-x", "raises the tag of the wrong node", check.Linearizable,
			func(t thread, _ int) ops { return citrusOps(citrus.TagOnX{Tree: citrus.New(t)}) }},
	}},
}

// levels returns the height of a skip list for that many keys.
func levels(keys int) int { return max(3, bits.Len(uint(keys))-1) }

type set interface {
	Contains(t thread, key int) bool
	Insert(t thread, key int) bool
	Delete(t thread, key int) bool
}

func setOps(s set) ops { return ops{"Contains": s.Contains, "Insert": s.Insert, "Delete": s.Delete} }

type putMap interface {
	Get(t thread, key int) (int, bool)
	Put(t thread, key, value int)
	Take(t thread, key int) (int, bool)
}

func mapOps(m putMap) ops { return ops{"Get": m.Get, "Put": m.Put, "Take": m.Take} }

type insertMap interface {
	Get(t thread, key int) (int, bool)
	Insert(t thread, key, value int) bool
	Delete(t thread, key int) bool
}

func citrusOps(m insertMap) ops {
	return ops{"Get": m.Get, "InsertValue": m.Insert, "Delete": m.Delete}
}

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
	o["Maintain"] = func(t thread, key int) {
		if s.Unlink(t, key) {
			return
		}
		if t.Rand().IntN(2) == 0 {
			s.RotateLeft(t, key)
		} else {
			s.RotateRight(t, key)
		}
	}
	return o
}
