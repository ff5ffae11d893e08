package probe

import (
	"reflect"
	"slices"

	"github.com/forepass/forepass/internal/instrument/session"
)

// As in channel.go, the session carries out each operation, and the original function is
// then called on a stand-in. What reflect would refuse goes straight to it, to panic.

// ReflectSelect returns reflect.Select.
func ReflectSelect(site *Site) func([]reflect.SelectCase) (int, reflect.Value, bool) {
	return func(cases []reflect.SelectCase) (int, reflect.Value, bool) {
		return reflect.Select(selectAmong(site, cases))
	}
}

// selectAmong returns the cases to select from in place of the given ones.
func selectAmong(site *Site, given []reflect.SelectCase) []reflect.SelectCase {
	s := session.Current()
	if s == nil || slices.ContainsFunc(given, isMalformed) {
		return given
	}
	var cases []session.Case
	var indexes []int
	optional := false
	standIns := slices.Clone(given)
	for i, c := range given {
		optional = optional || c.Dir == reflect.SelectDefault
		standIns[i].Chan = reflect.Value{}
		if c.Chan.IsValid() {
			cases = append(cases, session.Case{Chan: c.Chan, Value: element(c)})
			indexes = append(indexes, i)
		}
	}
	if result := s.Select(site, optional, cases...); result.Case >= 0 {
		standIns[indexes[result.Case]].Chan = standIn(cases[result.Case], result)
	}
	return standIns
}

func isMalformed(c reflect.SelectCase) bool {
	switch {
	case !c.Chan.IsValid():
		return false
	case c.Chan.Kind() != reflect.Chan || !c.Chan.CanInterface():
		return true
	case c.Dir == reflect.SelectRecv:
		return c.Chan.Type().ChanDir() == reflect.SendDir || c.Send.IsValid()
	default:
		return c.Dir != reflect.SelectSend || c.Chan.Type().ChanDir() == reflect.RecvDir || !c.Send.IsValid()
	}
}

// element returns a copy of what a case sends, as the channel would hold it.
func element(c reflect.SelectCase) reflect.Value {
	if c.Dir != reflect.SelectSend {
		return reflect.Value{}
	}
	v := reflect.New(c.Chan.Type().Elem()).Elem()
	v.Set(c.Send)
	return v
}

// A ReflectedChan has the methods of a reflect.Value that use a channel.
type ReflectedChan struct {
	site *Site
	ch   reflect.Value
}

// Reflected stands for a reflect.Value.
func Reflected(site *Site, ch reflect.Value) ReflectedChan { return ReflectedChan{site, ch} }

// after returns the channel on which to repeat an operation.
func (c ReflectedChan) after(dir reflect.SelectDir, v reflect.Value, optional bool) reflect.Value {
	if !c.ch.IsValid() {
		return c.ch
	}
	cases := []reflect.SelectCase{{Dir: dir, Chan: c.ch, Send: v}}
	if optional {
		cases = append(cases, reflect.SelectCase{Dir: reflect.SelectDefault})
	}
	if ch := selectAmong(c.site, cases)[0].Chan; ch.IsValid() {
		return ch
	}
	return reflect.Zero(c.ch.Type())
}

// Send is that of a reflect.Value.
func (c ReflectedChan) Send(v reflect.Value) { c.after(reflect.SelectSend, v, false).Send(v) }

// TrySend is that of a reflect.Value.
func (c ReflectedChan) TrySend(v reflect.Value) bool {
	return c.after(reflect.SelectSend, v, true).TrySend(v)
}

// Recv is that of a reflect.Value.
func (c ReflectedChan) Recv() (reflect.Value, bool) {
	return c.after(reflect.SelectRecv, reflect.Value{}, false).Recv()
}

// TryRecv is that of a reflect.Value.
func (c ReflectedChan) TryRecv() (reflect.Value, bool) {
	return c.after(reflect.SelectRecv, reflect.Value{}, true).TryRecv()
}

func (c ReflectedChan) receiveAll(yield func(reflect.Value) bool) {
	for {
		v, ok := c.Recv()
		if !ok || !yield(v) {
			return
		}
	}
}

// Close is that of a reflect.Value.
func (c ReflectedChan) Close() {
	if s := session.Current(); s != nil && c.ch.Kind() == reflect.Chan {
		s.Close(c.site, c.ch)
	} else {
		c.ch.Close()
	}
}
