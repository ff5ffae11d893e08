// Package shorthand lets tests write traces in a few words.
//
// Each line is one time, and holds events separated by semicolons:
//
//	new n1 key=10 next=@tail marked=false; write head.next @n1
//	1: call put 10 7
//	1: begin search head 10; 1: read head.key -inf; 1: end
//	1: return null
//
// A prefix gives the thread, which is otherwise 0. A call gives its key, its
// arg and its old value, as far as it has them.
package shorthand

import (
	"strconv"
	"strings"

	"github.com/forepass/forepass/trace"
)

// Events returns the events of a text. The time of each is the index of its
// line among those that are not blank. It panics on a malformed text.
func Events(text string) []trace.Event {
	var events []trace.Event
	t := int64(0)
	for line := range strings.Lines(text) {
		if strings.TrimSpace(line) == "" {
			continue
		}
		for part := range strings.SplitSeq(line, ";") {
			e := event(strings.Fields(part))
			e.T = t
			events = append(events, e)
		}
		t++
	}
	return events
}

func event(words []string) (e trace.Event) {
	if thread, ok := strings.CutSuffix(words[0], ":"); ok {
		e.Thread, _ = value(thread).AsInt()
		words = words[1:]
	}
	arg := func(i int) trace.Value {
		if i >= len(words) {
			return trace.Value{}
		}
		return value(words[i])
	}
	e.Kind = kind(words[0])
	switch e.Kind {
	case trace.New:
		e.Obj = words[1]
		for _, w := range words[2:] {
			name, v, _ := strings.Cut(w, "=")
			e.Fields = append(e.Fields, trace.Field{Name: name, Val: value(v)})
		}
	case trace.Read, trace.Write:
		e.Obj, e.Field, _ = strings.Cut(words[1], ".")
		e.Val = arg(2)
	case trace.Begin:
		e.Traversal = words[1]
		e.Obj = words[2]
		e.Key = arg(3)
	case trace.Call:
		e.Op = words[1]
		e.Key = arg(2)
		e.Arg = arg(3)
		e.Old = arg(4)
	case trace.Return:
		e.Val = arg(1)
	default:
		e.Obj = strings.Join(words[1:], "")
	}
	return e
}

func kind(word string) trace.Kind {
	for k := trace.New; k <= trace.Free; k++ {
		if k.String() == word {
			return k
		}
	}
	panic("shorthand: unknown event " + word)
}

// value parses a reference such as @n1, a number, which may be inf, or else JSON.
func value(word string) trace.Value {
	if id, ok := strings.CutPrefix(word, "@"); ok {
		return trace.Ref(id)
	}
	if f, err := strconv.ParseFloat(word, 64); err == nil {
		return trace.Float(f)
	}
	var v trace.Value
	if err := v.UnmarshalJSON([]byte(word)); err != nil {
		panic(err)
	}
	return v
}
