package oracle

import "github.com/forepass/forepass/trace"

// A Map is the sequential map.
type Map map[trace.Value]state

// Apply runs the operation that e calls, and returns its result.
func (m Map) Apply(e *trace.Event) (result trace.Value) {
	m[e.Key], result = m[e.Key].apply(callOf(e))
	return result
}

type call struct {
	op            string
	key, arg, old trace.Value
}

func callOf(e *trace.Event) *call { return &call{e.Op, e.Key, e.Arg, e.Old} }

// A state is what a map has for one key.
type state struct {
	present bool
	value   trace.Value
}

// apply returns the state after the call, and its result. It spells each
// operation out, so as to share no mistake with the table in package mapop.
func (s state) apply(c *call) (state, trace.Value) {
	var null trace.Value
	var absent state
	stored := state{present: true, value: c.arg}
	matches := s.present && s.value == c.old
	when := func(condition bool, next state) state {
		if condition {
			return next
		}
		return s
	}
	switch c.op {
	case "get":
		return s, s.value
	case "contains":
		return s, trace.Bool(s.present)
	case "insert":
		return when(!s.present, stored), trace.Bool(!s.present)
	case "put":
		return stored, null
	case "delete":
		return absent, trace.Bool(s.present)
	case "take":
		return absent, s.value
	case "discard":
		return absent, null
	case "load-or-store":
		return when(!s.present, stored), s.value
	case "swap":
		return stored, s.value
	case "compare-and-swap":
		return when(matches, stored), trace.Bool(matches)
	case "compare-and-delete":
		return when(matches, absent), trace.Bool(matches)
	default:
		return s, null
	}
}
