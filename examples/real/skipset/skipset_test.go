package skipset_test

import (
	"testing"

	"github.com/bytedance/gopkg/collection/skipset"

	"github.com/forepass/forepass/forepasstest"
)

func TestSet(t *testing.T) {
	forepasstest.Explore(t, forepasstest.Subject{NewPlain: func() forepasstest.PlainOps {
		s := skipset.NewInt64()
		return forepasstest.PlainOps{
			Contains: func(k int) bool { return s.Contains(int64(k)) },
			Insert:   func(k int) bool { return s.Add(int64(k)) },
			Delete:   func(k int) bool { return s.Remove(int64(k)) },
		}
	}}, forepasstest.Options{})
}
