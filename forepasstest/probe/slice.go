package probe

import (
	"slices"

	"github.com/forepass/forepass/internal/instrument/session"
)

// first returns up to most elements of a slice, or all if most is 0.
func first[S ~[]E, E any](elements S, most int) S {
	if most == 0 {
		return elements
	}
	return elements[:min(most, len(elements))]
}

// Reading reads up to most elements of a slice, or all if most is 0, for a call that is
// not instrumented. If other threads could change them before that is over, it returns a copy.
func Reading[S ~[]E, E any](site *Site, elements S, most int) S {
	s := session.Current()
	if s == nil || site == nil {
		return elements
	}
	elements = first(elements, most)
	session.ReadElements(s, site, elements)
	if s.Alone() {
		return elements
	}
	return slices.Clone(elements)
}

// Writing precedes a call that writes to up to most elements, or to all if most is 0.
func Writing[S ~[]E, E any](site *Site, elements S, most int) S {
	if s := session.Current(); s != nil {
		session.WriteElements(s, site, first(elements, most))
	}
	return elements
}

// Growing is [Writing] for a call that may use the spare capacity too.
func Growing[S ~[]E, E any](site *Site, elements S, most int) S {
	Writing(site, elements[:cap(elements)], most)
	return elements
}

// Appending is [Writing] for a call that writes only to the spare capacity.
func Appending[S ~[]E, E any](site *Site, elements S, most int) S {
	Writing(site, elements[len(elements):cap(elements)], most)
	return elements
}

// String is string(b).
func String(site *Site, b []byte) string {
	if s := session.Current(); s != nil {
		session.ReadElements(s, site, b)
	}
	return string(b)
}

// Bytes returns the bytes of a string that is copied or appended. They have no site.
func Bytes[T ~string | ~[]byte](text T) []byte { return []byte(text) }

// Clear is clear(elements).
func Clear[E any](site *Site, elements []E) { clear(Writing(site, elements, 0)) }

// Copy is copy(to, from).
func Copy[E any](write *Site, to []E, read *Site, from []E) int {
	n := min(len(to), len(from))
	from = Reading(read, from[:n], 0)
	return copy(Writing(write, to[:n], 0), from)
}

// An Appender is a slice that is about to be appended to.
type Appender[S ~[]E, E any] struct {
	write, read *Site
	to          S
}

// AppendTo returns the appender for a slice.
func AppendTo[S ~[]E, E any](write, read *Site, to S) Appender[S, E] {
	return Appender[S, E]{write, read, to}
}

// Values is append(to, values...), for values that are no other thread's.
func (a Appender[S, E]) Values(values ...E) S {
	if s := session.Current(); s != nil {
		if room := a.to[len(a.to):cap(a.to)]; len(values) <= len(room) {
			session.WriteElements(s, a.write, room[:len(values)])
		} else {
			session.ReadElements(s, a.read, a.to)
		}
	}
	return append(a.to, values...)
}

// Slice is append(to, from...).
func (a Appender[S, E]) Slice(read *Site, from []E) S { return a.Values(Reading(read, from, 0)...) }

// A SliceCursor goes through the elements of a slice.
type SliceCursor[E any] struct {
	site     *Site
	elements []E
	Key      int
	Value    E
}

// RangeSlice starts a range statement. Like the others, it returns its cursor, and
// zero values with which to declare its variables.
func RangeSlice[E any](site *Site, elements []E) (c SliceCursor[E], key int, value E) {
	return SliceCursor[E]{site: site, elements: elements, Key: -1}, key, value
}

// Next reads the next element, if there is one.
func (c *SliceCursor[E]) Next() bool {
	c.Key++
	if c.Key == len(c.elements) {
		return false
	}
	c.Value = Read(c.site, &c.elements[c.Key])
	return true
}
