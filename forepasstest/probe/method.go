package probe

// This file has the methods whose receiver is known only at run time, as behind an
// interface, or cannot be named, as in another package's unexported field.

import (
	"reflect"
	"slices"
	"sync"
	"sync/atomic"
	"time"
	"unsafe"

	"github.com/forepass/forepass/internal/instrument/promotion"
)

// Declare announces those methods of a package that have the name of one with a model,
// each as in "Type.Method". It has a result so that it can be the value of a variable.
func Declare(pkg string, methods ...string) struct{} {
	promotion.Declare(pkg, methods)
	return struct{}{}
}

// Method returns what stands for f, which is the method value of that name of receiver.
func Method[F any](site *Site, receiver any, name string, f F) F {
	model := modelled(site, reflect.ValueOf(receiver), name)
	if !model.IsValid() {
		return f
	}
	// The types are the same, or differ in what an atomic.Pointer points to.
	var standIn F
	reflect.NewAt(model.Type(), unsafe.Pointer(&standIn)).Elem().Set(model)
	return standIn
}

// MethodExpr returns what stands for f, which is a method expression.
func MethodExpr[F any](site *Site, name string, f F) F {
	original := reflect.ValueOf(f)
	return reflect.MakeFunc(original.Type(), func(args []reflect.Value) []reflect.Value {
		model := modelled(site, args[0], name)
		if !model.IsValid() {
			return original.Call(args)
		}
		bound := reflect.New(withoutReceiver(original.Type()))
		reflect.NewAt(model.Type(), bound.UnsafePointer()).Elem().Set(model) // as in Method
		return bound.Elem().Call(args[1:])
	}).Interface().(F)
}

func withoutReceiver(f reflect.Type) reflect.Type {
	return reflect.FuncOf(slices.Collect(f.Ins())[1:], slices.Collect(f.Outs()), false)
}

// modelled returns the method value that takes the place of one of receiver, if any does.
func modelled(site *Site, receiver reflect.Value, name string) reflect.Value {
	owner, p := promotion.Owner(receiver, name)
	if p == nil {
		return reflect.Value{}
	}
	return reflect.ValueOf(standInFor(site, owner, p)).MethodByName(name)
}

// standInFor returns what has the methods of the value at p, whose type is one of
// [promotion.Models].
func standInFor(site *Site, t reflect.Type, p unsafe.Pointer) any {
	switch v := reflect.NewAt(t, p).Interface().(type) {
	case *sync.Mutex:
		return Mutex(site, v)
	case *sync.RWMutex:
		return RWMutex(site, v)
	case *sync.Once:
		return Once(site, v)
	case *sync.WaitGroup:
		return WaitGroup(site, v)
	case *sync.Cond:
		return Cond(site, v)
	case *sync.Pool:
		return Pool(site, v)
	case *sync.Map:
		return Map(site, v)
	case *time.Timer:
		return Timer(site, v)
	case *time.Ticker:
		return Ticker(site, v)
	case *atomic.Bool:
		return Atomic(site, v)
	case *atomic.Value:
		return Atomic(site, v)
	case *atomic.Pointer[byte]:
		return Atomic(site, v)
	case *atomic.Int32:
		return wholeInteger(site, v)
	case *atomic.Int64:
		return wholeInteger(site, v)
	case *atomic.Uint32:
		return wholeInteger(site, v)
	case *atomic.Uint64:
		return wholeInteger(site, v)
	case *atomic.Uintptr:
		return wholeInteger(site, v)
	default: // the type of an RLocker has no exported name
		return readSide(site, (*sync.RWMutex)(p))
	}
}

// wholeInteger returns what has all methods of an integer of sync/atomic.
func wholeInteger[A, V any, P interface {
	cell[A, V]
	integer[A, V]
}](site *Site, p P) any {
	return struct {
		Cell[A, V, P]
		IntegerCell[A, V, P]
	}{Atomic[A, V](site, p), AtomicInteger[A, V](site, p)}
}
