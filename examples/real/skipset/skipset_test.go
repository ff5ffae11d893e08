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

func TestScans(t *testing.T) {
	forepasstest.Explore(t, forepasstest.Subject{Ordered: true, NewPlain: func() forepasstest.PlainOps {
		s := skipset.NewInt64()
		return forepasstest.PlainOps{
			Contains: func(k int) bool { return s.Contains(int64(k)) },
			Insert:   func(k int) bool { return s.Add(int64(k)) },
			Delete:   func(k int) bool { return s.Remove(int64(k)) },
			Range:    func(yield func(k, _ int) bool) { s.Range(func(k int64) bool { return yield(int(k), 0) }) },
			Len:      s.Len,
		}
	}}, forepasstest.Options{})
}
