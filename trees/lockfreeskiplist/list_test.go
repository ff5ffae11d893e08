package lockfreeskiplist_test

import (
	"testing"

	"github.com/forepass/forepass/internal/testutil/treetest"
	"github.com/forepass/forepass/trees/lockfreeskiplist"
)

func TestSet(t *testing.T) {
	treetest.TestSet(t, func() treetest.Set { return lockfreeskiplist.New(nil, 4) })
}
