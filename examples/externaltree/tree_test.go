package externaltree

import (
	"testing"

	"github.com/forepass/forepass/forepasstest"
	"github.com/forepass/forepass/trace/record"
)

func TestTree(t *testing.T) {
	forepasstest.Explore(t, forepasstest.Subject{
		Spec: "spec.yaml",
		New: func(t *record.Thread) forepasstest.Ops {
			tree := New(t)
			return forepasstest.Ops{Insert: tree.Insert, Delete: tree.Delete, Contains: tree.Contains}
		},
	}, forepasstest.Options{})
}
