// Package subjects lists every faulty structure of the benchmark, in the forms that stress
// and a search need.
package subjects

import (
	"slices"

	"github.com/forepass/forepass/benchmark/stress"
	"github.com/forepass/forepass/check"
	"github.com/forepass/forepass/examples/faults"
	"github.com/forepass/forepass/forepasstest"
	"github.com/forepass/forepass/internal/instrument/adapter"
	"github.com/forepass/forepass/internal/run/catalog"
	"github.com/forepass/forepass/internal/run/explore"
	"github.com/forepass/forepass/internal/run/workload"
	"github.com/forepass/forepass/trace/record"
)

// A Group is where a subject comes from. It is the first part of its name.
type Group string

// The groups. A search of any but the first needs an instrumented build.
const (
	BuiltIn Group = "built-in"
	Faults  Group = "faults"
	Real    Group = "real"
)

// A Subject is a structure with one fault.
type Subject struct {
	Group  Group
	Fault  string
	Stress stress.Test
	// Prepare makes the subject of a search. With no checks it has the default ones, and its
	// mapping if there is one.
	Prepare func(checks []check.Name) (explore.Subject, error)
}

// Name returns the subject's name, as in "faults/ClearsNext".
func (s Subject) Name() string { return string(s.Group) + "/" + s.Fault }

// All returns the subjects, in the order of the table.
func All() []Subject { return slices.Concat(variants(), planted(), packages()) }

func variants() []Subject {
	var all []Subject
	for _, s := range catalog.Structures {
		for _, bug := range s.Bugs {
			all = append(all, recorded(s.Name, bug.Name, bug.Build))
		}
	}
	return all
}

// recorded returns a built-in structure, made as the command explore makes it.
func recorded(structure, variant string, build catalog.Build) Subject {
	return Subject{
		Group:  BuiltIn,
		Fault:  structure + "/" + variant,
		Stress: stress.Map(func() forepasstest.PlainOps { return unrecorded(build(nil, 0)) }),
		Prepare: func(checks []check.Name) (explore.Subject, error) {
			spec, err := check.LoadSpec(structure)
			return explore.Subject{Build: build.For(0), Small: true, Spec: spec, Checks: checks}, err
		},
	}
}

// unrecorded returns the operations of a built-in structure with a nil thread.
func unrecorded(funcs workload.Funcs) forepasstest.PlainOps {
	type thread = *record.Thread
	var ops forepasstest.PlainOps
	boolean := map[string]*func(int) bool{"Contains": &ops.Contains, "Insert": &ops.Insert, "Delete": &ops.Delete}
	valued := map[string]*func(int) (int, bool){"Get": &ops.Get, "Take": &ops.Take}
	for name, given := range funcs {
		switch f := given.(type) {
		case func(thread, int) bool:
			*boolean[name] = func(k int) bool { return f(nil, k) }
		case func(thread, int) (int, bool):
			*valued[name] = func(k int) (int, bool) { return f(nil, k) }
		case func(thread, int, int) bool:
			ops.InsertValue = func(k, v int) bool { return f(nil, k, v) }
		case func(thread, int, int):
			ops.Put = func(k, v int) { f(nil, k, v) }
		case func(thread, int):
			ops.Maintain = func(k int) { f(nil, k) }
		default:
			panic("stress lacks the operation " + name)
		}
	}
	return ops
}

func planted() []Subject {
	return []Subject{
		plantedIn(list, faults.ClearsNext),
		plantedIn(list, faults.ReusesNodes),
		plantedIn(tree, faults.NoGracePeriod),
		plantedIn(array, faults.KeepsVersion),
		plantedIn(bucket, faults.NoRecheck),
		plantedIn(bucket, faults.RechecksKey),
	}
}

func plantedIn(build func(faults.Fault) forepasstest.PlainOps, fault faults.Fault) Subject {
	return plain(Faults, string(fault), func() forepasstest.PlainOps { return build(fault) })
}

func list(f faults.Fault) forepasstest.PlainOps  { return set(&faults.List{Fault: f}) }
func tree(f faults.Fault) forepasstest.PlainOps  { return set(&faults.Tree{Fault: f}) }
func array(f faults.Fault) forepasstest.PlainOps { return set(&faults.Array{Fault: f}) }

func bucket(f faults.Fault) forepasstest.PlainOps {
	b := &faults.Bucket{Fault: f}
	return forepasstest.PlainOps{Put: b.Put, Delete: b.Delete, Get: b.Get}
}

type intSet interface {
	Insert(key int) bool
	Delete(key int) bool
	Contains(key int) bool
}

func set(s intSet) forepasstest.PlainOps {
	return forepasstest.PlainOps{Insert: s.Insert, Delete: s.Delete, Contains: s.Contains}
}

// plain returns a set or a map in plain Go, prepared as [forepasstest.Explore] prepares it.
func plain(group Group, fault string, build func() forepasstest.PlainOps) Subject {
	const rankedKeys = 8
	prepare := func(checks []check.Name) (explore.Subject, error) {
		mapped := len(checks) == 0
		return adapter.Subject(func() adapter.Ops {
			ops := build()
			if !mapped {
				ops.Structure = nil
			}
			return adapter.Ops{Structure: ops.Structure, Funcs: workload.FuncsOf(ops)}
		}, rankedKeys, checks)
	}
	return Subject{group, fault, stress.Map(build), prepare}
}
