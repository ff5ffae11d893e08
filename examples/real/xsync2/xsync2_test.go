package xsync2_test

import (
	"testing"

	"github.com/puzpuzpuz/xsync/v2"

	"github.com/forepass/forepass/forepasstest"
)

// This fails: a Store goes into the old table during a resize.
func TestMap(t *testing.T) {
	forepasstest.Explore(t, forepasstest.Subject{NewPlain: func() forepasstest.PlainOps {
		m := xsync.NewIntegerMapOf[int, int]()
		return forepasstest.PlainOps{Get: m.Load, Put: m.Store, Discard: m.Delete}
	}}, forepasstest.Options{})
}
