package xsync4_test

import (
	"testing"

	"github.com/puzpuzpuz/xsync/v4"

	"github.com/forepass/forepass/forepasstest"
)

func TestMap(t *testing.T) {
	forepasstest.Explore(t, forepasstest.Subject{NewPlain: func() forepasstest.PlainOps {
		m := xsync.NewMap[int, int]()
		return forepasstest.PlainOps{Get: m.Load, Put: m.Store, Take: m.LoadAndDelete, LoadOrStore: m.LoadOrStore}
	}}, forepasstest.Options{})
}

func TestScans(t *testing.T) {
	forepasstest.Explore(t, forepasstest.Subject{NewPlain: func() forepasstest.PlainOps {
		m := xsync.NewMap[int, int]()
		return forepasstest.PlainOps{Get: m.Load, Put: m.Store, Take: m.LoadAndDelete, Range: m.Range, Len: m.Size, Clear: m.Clear}
	}}, forepasstest.Options{})
}
