package lazylist_test

import (
	"testing"

	"github.com/forepass/forepass/internal/testutil/treetest"
	"github.com/forepass/forepass/trees/lazylist"
)

func TestSet(t *testing.T) {
	treetest.TestSet(t, func() treetest.Set { return lazylist.New(nil) })
}
