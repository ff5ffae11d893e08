package probe

import "github.com/forepass/forepass/internal/instrument/session"

// Each probe of a plain access makes the access itself, so that nothing can come
// between that and its step.

// Read is *p.
func Read[T any](site *Site, p *T) T {
	if s := session.Reading(site, p); s != nil {
		session.Read(s, site, p)
	}
	return *p
}

// A Target is a variable that is about to be assigned to. Its methods take a T,
// so that the compiler converts a value as it would in an assignment.
type Target[T any] struct {
	site *Site
	p    *T
	// Value is where the caller can keep what it is going to set.
	Value T
}

// To returns the target *p.
func To[T any](site *Site, p *T) Target[T] { return Target[T]{site: site, p: p} }

// Set is *p = v.
func (t Target[T]) Set(v T) {
	if s := session.Acting(t.site, t.p); s != nil {
		session.Write(s, t.site, t.p)
	}
	*t.p = v
}

// Read is *p.
func (t Target[T]) Read(site *Site) T { return Read(site, t.p) }

// ReadCount is Read for a value that is only added to and written back.
func (t Target[T]) ReadCount(site *Site) T {
	if s := session.Current(); s != nil {
		session.ReadCount(s, site, t.p)
	}
	return *t.p
}

// SetCount is the Set that follows ReadCount.
func (t Target[T]) SetCount(v T) {
	if s := session.Acting(t.site, t.p); s != nil {
		session.WriteCount(s, t.site, t.p)
	}
	*t.p = v
}

// Zero returns the zero value of a variable's type.
func Zero[T any](*T) (zero T) { return zero }
