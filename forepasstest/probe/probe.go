// Package probe is what the code that forepass test generates calls. It is
// exported only because that code lies in other modules: do not call it by hand.
//
// Outside a run of the scheduler, each function does what the original code did.
package probe

import (
	"reflect"

	"github.com/forepass/forepass/internal/instrument/session"
)

// A Site is a place in the original source.
type Site = session.Site

// Register announces an instrumented file of a package: its sites with the table
// that describes them, and nil pointers to its structs.
func Register(pkg, path string, sites []Site, table string, structs ...any) {
	session.RegisterSites(pkg, path, sites, table)
	session.Register(pkg, structs)
}

// Opaque precedes a call that may write to anything that it is given.
func Opaque[T any](site *Site, x T) T {
	if s := session.Current(); s != nil {
		s.Opaque(site, "a call that is not instrumented", nil)
	}
	return x
}

// Lap starts each iteration of a loop.
func Lap(site *Site) {
	if s := session.Current(); s != nil {
		s.Lap(site)
	}
}

// Unsupported precedes the use of x, which the scheduler cannot control.
func Unsupported[T any](site *Site, what string, x T) T {
	if s := session.Current(); s != nil {
		s.Unsupported(site, what)
	}
	return x
}

// Go returns a function that starts f, with its arguments, as a goroutine.
func Go[F any](site *Site, f F) F {
	if body, ok := any(f).(func()); ok { // as most are, which need no reflection
		return any(func() { start(site, body) }).(F)
	}
	v := reflect.ValueOf(f)
	call := v.Call
	if v.Type().IsVariadic() {
		call = v.CallSlice
	}
	return reflect.MakeFunc(v.Type(), func(args []reflect.Value) (results []reflect.Value) {
		start(site, func() { call(args) })
		for out := range v.Type().Outs() {
			results = append(results, reflect.Zero(out))
		}
		return results
	}).Interface().(F)
}

func start(site *Site, body func()) {
	if s := session.Current(); s != nil {
		s.Go(site, body)
	} else {
		session.GoOutside(site, body)
	}
}
