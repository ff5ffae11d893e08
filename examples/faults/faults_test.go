package faults_test

import (
	"testing"

	"github.com/forepass/forepass/examples/faults"
	"github.com/forepass/forepass/forepasstest"
)

func list(f faults.Fault) forepasstest.PlainOps {
	l := &faults.List{Fault: f}
	return forepasstest.PlainOps{Insert: l.Insert, Delete: l.Delete, Contains: l.Contains}
}

func tree(f faults.Fault) forepasstest.PlainOps {
	t := &faults.Tree{Fault: f}
	return forepasstest.PlainOps{Insert: t.Insert, Delete: t.Delete, Contains: t.Contains}
}

func array(f faults.Fault) forepasstest.PlainOps {
	a := &faults.Array{Fault: f}
	return forepasstest.PlainOps{Insert: a.Insert, Delete: a.Delete, Contains: a.Contains}
}

func bucket(f faults.Fault) forepasstest.PlainOps {
	b := &faults.Bucket{Fault: f}
	return forepasstest.PlainOps{Put: b.Put, Delete: b.Delete, Get: b.Get}
}

// A structure makes an instance with a fault.
type structure func(faults.Fault) forepasstest.PlainOps

var structures = map[string]structure{"list": list, "tree": tree, "array": array, "bucket": bucket}

// FOREPASS_BUDGET=100000 makes this the long run.
func TestCorrectForms(t *testing.T) {
	for name, build := range structures {
		t.Run(name, func(t *testing.T) {
			subject := forepasstest.Subject{NewPlain: func() forepasstest.PlainOps { return build(faults.None) }}
			forepasstest.Explore(t, subject, forepasstest.Options{Schedules: 1000})
		})
	}
}
