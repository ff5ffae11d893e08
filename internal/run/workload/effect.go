package workload

import (
	"errors"
	"fmt"
	"slices"

	"github.com/forepass/forepass/internal/engine/mapop"
)

// An effect is the part that an operation can play in a scenario.
type effect uint8

const (
	looks effect = iota
	adds
	removes
	replaces
	maintains

	effects = iota // the number of those that scenarios are built around

	spans   effect = iota // many keys
	unknown               // as that of a type's own method is
)

func (m *method) effect() effect {
	switch {
	case m.own != nil:
		return unknown
	case m.Result == mapop.Other || m.Kind == mapop.Clear:
		return spans
	case m.Kind == mapop.Maintain:
		return maintains
	case m.Change == mapop.Keep:
		return looks
	case m.Change == mapop.Remove:
		return removes
	case m.When == mapop.Always || m.When == mapop.IfAbsent:
		return adds
	default:
		return replaces
	}
}

// first returns the first of the instance's operations with the effect, or nil.
func (in *Instance) first(e effect) *method {
	for i := range in.methods {
		if m := &in.methods[i]; m.effect() == e {
			return m
		}
	}
	return nil
}

// CanGenerate returns an error if generated scenarios would test nothing, or could not pass.
func (in *Instance) CanGenerate() error {
	if in.first(adds) == nil && !in.HasOwn() {
		return errors.New("the structure has no operation that adds a key, so no scenario would change it")
	}
	if !slices.ContainsFunc(in.methods, func(m method) bool { return m.Change == mapop.Store && !m.takesValue }) {
		return nil
	}
	for _, m := range in.methods {
		if m.Result == mapop.Value || in.Valued() && (m.Kind == mapop.Range || m.Kind == mapop.Seek) {
			return fmt.Errorf("the structure's Insert is that of a set, and stores no value for %s to give: "+
				"give a map's InsertValue in its place, or only the operations of a set", m.Funcs[0].Field)
		}
	}
	return nil
}

// Lookups returns the kinds of the operations that only look.
func (in *Instance) Lookups() (kinds []*mapop.Kind) {
	for i := range in.methods {
		if m := &in.methods[i]; m.effect() == looks {
			kinds = append(kinds, m.Kind)
		}
	}
	return kinds
}

// Lookup returns an operation that only looks at key, if in has one.
func (in *Instance) Lookup(key int) (Op, bool) {
	m := in.first(looks)
	if m == nil {
		return Op{}, false
	}
	return Op{Name: m.Name, Key: key}, true
}

// LookUpAll returns a lookup of each key, or nothing if in has no lookup.
func (in *Instance) LookUpAll(keys []int) (ops []Op) {
	op, ok := in.Lookup(0)
	if !ok {
		return nil
	}
	ops = slices.Grow(ops, len(keys))
	for _, key := range keys {
		op.Key = key
		ops = append(ops, op)
	}
	return ops
}

// Add returns an operation that adds key. The instance must pass [Instance.CanGenerate].
func (in *Instance) Add(key int) Op {
	m := in.first(adds)
	op := Op{Name: m.Name, Key: key}
	if m.takesValue {
		op.Value = valueOf(key)
	}
	return op
}

// Remove returns an operation that undoes [Instance.Add], if in has one.
func (in *Instance) Remove(key int) (Op, bool) {
	m := in.first(removes)
	if m == nil {
		return Op{}, false
	}
	op := Op{Name: m.Name, Key: key}
	if m.takesOld() {
		op.Old = valueOf(key)
	}
	return op, true
}

// valueOf returns the value that Add stores. It is none that a generator gives out,
// and fits a byte however many keys there are.
func valueOf(key int) int { return 1 + (key-1)%(firstValue-1) }
