package lotree

import (
	"math/rand/v2"
	"sync"
	"testing"
)

func TestTheTreeIsAVLWhenAtRest(t *testing.T) {
	tr := New(nil)
	var done sync.WaitGroup
	for thread := range 4 {
		done.Go(func() {
			r := rand.New(rand.NewPCG(1, uint64(thread)))
			for i := range 5000 {
				tr.Insert(nil, i)
				tr.Delete(nil, r.IntN(i+1))
			}
		})
	}
	done.Wait()
	listed := tr.min
	var walk func(n, parent *node) (height int)
	walk = func(n, parent *node) int {
		if n == nil {
			return 0
		}
		l := walk(n.left.Load(nil), n)
		listed = listed.succ.Load(nil)
		if listed != n || n.parent.Load(nil) != parent {
			t.Fatalf("node %d is out of place", n.key.Load(nil))
		}
		r := walk(n.right.Load(nil), n)
		if l > r+1 || r > l+1 || n.height.Load(nil) != 1+max(l, r) {
			t.Fatalf("node %d has height %d over subtrees of %d and %d", n.key.Load(nil), n.height.Load(nil), l, r)
		}
		return 1 + max(l, r)
	}
	if height := walk(tr.root.left.Load(nil), tr.root); height < 8 || listed.succ.Load(nil) != tr.root {
		t.Errorf("the tree has height %d and ends at %d", height, listed.key.Load(nil))
	}
}
