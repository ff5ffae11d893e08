package lotree_test

import (
	"testing"

	"github.com/forepass/forepass/internal/testutil/treetest"
	"github.com/forepass/forepass/trees/lotree"
)

func TestSet(t *testing.T) {
	treetest.TestSet(t, func() treetest.Set { return lotree.New(nil) })
}
