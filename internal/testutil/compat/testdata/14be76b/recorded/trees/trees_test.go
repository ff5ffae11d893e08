// Package trees explores faulty variants of the built-in structures.
package trees

import (
	"testing"

	"github.com/forepass/forepass/check"
	"github.com/forepass/forepass/forepasstest"
	"github.com/forepass/forepass/trace/record"
	"github.com/forepass/forepass/trees/cftree"
	"github.com/forepass/forepass/trees/citrus"
	"github.com/forepass/forepass/trees/lazylist"
	"github.com/forepass/forepass/trees/lazyskiplist"
	"github.com/forepass/forepass/trees/lockfreelist"
	"github.com/forepass/forepass/trees/lockfreeskiplist"
	"github.com/forepass/forepass/trees/lotree"
)

// explore has a subtest, and so a saved schedule, for each check.
func explore(t *testing.T, spec string, build func(*record.Thread) forepasstest.Ops, checks ...check.Name) {
	for _, name := range checks {
		t.Run(string(name), func(t *testing.T) {
			subject := forepasstest.Subject{Spec: spec, New: build, Checks: []check.Name{name}}
			forepasstest.Explore(t, subject, forepasstest.Options{})
		})
	}
}

type set interface {
	Contains(t *record.Thread, key int) bool
	Insert(t *record.Thread, key int) bool
	Delete(t *record.Thread, key int) bool
}

func setOps(s set) forepasstest.Ops {
	return forepasstest.Ops{Contains: s.Contains, Insert: s.Insert, Delete: s.Delete}
}

func TestLazyList(t *testing.T) {
	explore(t, "lazy-list", func(th *record.Thread) forepasstest.Ops {
		return setOps(lazylist.NoValidate{List: lazylist.New(th)})
	}, check.Forepassed, check.Linearizable)
}

func TestLockFreeList(t *testing.T) {
	explore(t, "lockfree-list", func(th *record.Thread) forepasstest.Ops {
		return setOps(lockfreelist.NoMark{List: lockfreelist.New(th)})
	}, check.Forepassed, check.Linearizable)
}

func TestLockFreeSkipList(t *testing.T) {
	explore(t, "lockfree-skiplist", func(th *record.Thread) forepasstest.Ops {
		return setOps(lockfreeskiplist.BlindRelink{List: lockfreeskiplist.New(th, 3)})
	}, check.StrongForepassed)
}

func TestLazySkipList(t *testing.T) {
	explore(t, "lazy-skiplist", func(th *record.Thread) forepasstest.Ops {
		m := lazyskiplist.UnlockedStore{Map: lazyskiplist.New(th, 3)}
		return forepasstest.Ops{Get: m.Get, Put: m.Put, Take: m.Take}
	}, check.FieldForepassed, check.Linearizable)
}

func TestCFTree(t *testing.T) {
	explore(t, "cf-tree", func(th *record.Thread) forepasstest.Ops {
		tree := cftree.NoRemCheck{Tree: cftree.New(th)}
		ops := setOps(tree)
		ops.Maintain = func(th *record.Thread, key int) {
			if th.Rand().IntN(2) == 0 {
				tree.RotateLeft(th, key)
			} else {
				tree.Unlink(th, key)
			}
		}
		return ops
	}, check.FieldForepassed, check.Linearizable)
}

func TestLOTree(t *testing.T) {
	explore(t, "lo-tree", func(th *record.Thread) forepasstest.Ops {
		return setOps(lotree.TreeFirst{Tree: lotree.New(th)})
	}, check.SingleStep)
}

func TestCitrusNoRCU(t *testing.T) {
	explore(t, "citrus", func(th *record.Thread) forepasstest.Ops {
		tree := citrus.NoRCU{Tree: citrus.New(th)}
		return forepasstest.Ops{Get: tree.Get, InsertValue: tree.Insert, Delete: tree.Delete}
	}, check.Traversal)
}

func TestCitrusNoTag(t *testing.T) {
	explore(t, "citrus", func(th *record.Thread) forepasstest.Ops {
		tree := citrus.NoTag{Tree: citrus.New(th)}
		return forepasstest.Ops{Get: tree.Get, InsertValue: tree.Insert, Delete: tree.Delete}
	}, check.Linearizable)
}
