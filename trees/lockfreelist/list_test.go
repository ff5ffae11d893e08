package lockfreelist_test

import (
	"testing"

	"github.com/forepass/forepass/internal/testutil/treetest"
	"github.com/forepass/forepass/trees/lockfreelist"
)

func TestSet(t *testing.T) {
	treetest.TestSet(t, func() treetest.Set { return lockfreelist.New(nil) })
}
