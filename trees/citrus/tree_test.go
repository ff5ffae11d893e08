package citrus_test

import (
	"testing"

	"github.com/forepass/forepass/internal/testutil/treetest"
	"github.com/forepass/forepass/trace/record"
	"github.com/forepass/forepass/trees/citrus"
)

// set keeps with each key a value that can be told from it.
type set struct {
	*citrus.Tree
	test *testing.T
}

func (s set) Insert(t *record.Thread, key int) bool { return s.Tree.Insert(t, key, 10*key) }

func (s set) Contains(t *record.Thread, key int) bool {
	value, ok := s.Get(t, key)
	if ok && value != 10*key {
		s.test.Errorf("key %d has the value %d", key, value)
	}
	return ok
}

func TestSet(t *testing.T) {
	treetest.TestSet(t, func() treetest.Set { return set{citrus.New(nil), t} })
}
