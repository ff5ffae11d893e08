package spec

import "github.com/forepass/forepass/trace"

// An Entry gives the slots that the abstraction reads in the objects of one
// shape. A slot is -1 if there is no such field.
type Entry struct {
	Key, Value          int
	absentIf, presentIf int
	abstraction         *Abstraction
}

func (a *Abstraction) entry(shape *Shape) Entry {
	if a == nil {
		return Entry{-1, -1, -1, -1, nil}
	}
	slot := func(field string) int {
		if field == "" {
			return -1
		}
		return shape.Slot(field)
	}
	return Entry{slot(a.Reach.KeyField), slot(a.Value), slot(a.AbsentIf.Field), slot(a.PresentIf.Field), a}
}

// Uses reports whether the abstraction reads a slot.
func (e *Entry) Uses(slot int) bool {
	return slot == e.Key || slot == e.Value || slot == e.absentIf || slot == e.presentIf
}

// Live reports whether an object's flags put its key in the map, given a way to
// read its slots. A flag that the object lacks is false.
func (e *Entry) Live(read func(slot int) trace.Value) bool {
	a := e.abstraction
	if a.PresentIf.Field != "" && (e.presentIf < 0 || !a.PresentIf.isSet(read(e.presentIf))) {
		return false
	}
	return e.absentIf < 0 || !a.AbsentIf.isSet(read(e.absentIf))
}

func (f Flag) isSet(v trace.Value) bool {
	if f.Mark {
		return v.Marked()
	}
	return IsTrue(v)
}

// IsTrue takes anything but false, null and 0 as true, as C does.
func IsTrue(v trace.Value) bool {
	if b, ok := v.AsBool(); ok {
		return b
	}
	return v != trace.Int(0) && !v.IsNull()
}
