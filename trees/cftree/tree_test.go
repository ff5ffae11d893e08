package cftree_test

import (
	"testing"

	"github.com/forepass/forepass/internal/testutil/treetest"
	"github.com/forepass/forepass/trace/record"
	"github.com/forepass/forepass/trees/cftree"
)

// maintained restructures the tree as it is used.
type maintained struct{ *cftree.Tree }

func (m maintained) Insert(t *record.Thread, key int) bool {
	m.RotateLeft(t, key-1)
	m.RotateRight(t, key+1)
	return m.Tree.Insert(t, key)
}

func (m maintained) Delete(t *record.Thread, key int) bool {
	defer m.Unlink(t, key)
	return m.Tree.Delete(t, key)
}

func TestSet(t *testing.T) {
	treetest.TestSet(t, func() treetest.Set { return maintained{cftree.New(nil)} })
}

func TestUnlinkTakesOnlyDeletedNodesWithAFreeSide(t *testing.T) {
	tree := cftree.New(nil)
	for _, key := range []int{2, 1, 3} {
		tree.Insert(nil, key)
	}
	tree.Delete(nil, 2)
	if tree.Unlink(nil, 1) || tree.Unlink(nil, 2) {
		t.Error("a live node, or one with two children, was unlinked")
	}
	if !tree.RotateRight(nil, 2) || !tree.Unlink(nil, 2) {
		t.Error("a deleted node that was rotated down was not unlinked")
	}
}
