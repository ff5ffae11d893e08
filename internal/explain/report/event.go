package report

import (
	"fmt"
	"slices"
	"strings"

	"github.com/forepass/forepass/check"
	"github.com/forepass/forepass/internal/engine/mapop"
	"github.com/forepass/forepass/trace"
)

// Event describes an event in a few words.
func Event(e *trace.Event) string {
	switch e.Kind {
	case trace.Call:
		return mapop.Format(e.Op, e.Key, e.Old, e.Arg)
	case trace.Return:
		return fmt.Sprint("return ", e.Val)
	case trace.New:
		return "new " + Node(e)
	case trace.Read:
		return fmt.Sprintf("read %s: %v", Location(e), e.Val)
	case trace.Write:
		if Idle(e) {
			return fmt.Sprintf("%s stays %v", Location(e), e.Val)
		}
		return fmt.Sprintf("%s = %v", Location(e), e.Val)
	case 0:
		return e.Op + " " + e.Field
	default:
		return strings.Join(strings.Fields(fmt.Sprintln(e.Kind, e.Traversal, e.Obj)), " ")
	}
}

// Idle reports whether e is a write outside the trace that is known to have changed
// nothing, as a failed compare-and-swap is. Values that were cut short, as in "[1 2 ...]",
// or that are only described, as in "(func)", may differ though they look alike.
func Idle(e *trace.Event) bool {
	if e.Kind != trace.Write || e.Obj != "" || e.Val != e.Old {
		return false
	}
	text := e.Val.String()
	return !strings.Contains(text, "...") && !strings.Contains(text, "(")
}

// Location names what an event reads or writes. One without an object has the whole
// name for its field.
func Location(e *trace.Event) string {
	if e.Obj == "" {
		return e.Field
	}
	return e.Obj + "." + e.Field
}

// Node describes the object that a new event creates.
func Node(e *trace.Event) string {
	if i := slices.IndexFunc(e.Fields, func(f trace.Field) bool { return f.Name == "key" }); i >= 0 {
		return fmt.Sprintf("%s (key %v)", e.Obj, e.Fields[i].Val)
	}
	return e.Obj
}

// Access says who did what, and where.
func Access(a *check.Access) string {
	e := &a.Event
	text := fmt.Sprintf("thread %d", e.Thread)
	if a.Op != "" {
		text += ", in " + mapop.Format(a.Op, a.Key) + ","
	}
	switch e.Kind {
	case trace.Write:
		if Idle(e) {
			text += fmt.Sprintf(" left %s as %v", Location(e), e.Val)
			break
		}
		text += fmt.Sprintf(" wrote %s = %v (was %v)", Location(e), e.Val, a.Old)
	case trace.Read:
		text += fmt.Sprintf(" read %s = %v", Location(e), e.Val)
	case trace.Begin:
		text += fmt.Sprintf(" began a %s at %s", e.Traversal, e.Obj)
	case trace.Free:
		text += " freed " + e.Obj
	case trace.Return:
		text += fmt.Sprintf(" returned %v", e.Val)
	case trace.Call:
		text += " began"
	case 0:
		text += " did " + Event(e)
	default:
		text = "objects were created"
	}
	if e.Pos != "" {
		text += " at " + e.Pos
	}
	if e.Origin.Line > 0 {
		text += fmt.Sprintf(" [trace line %d]", e.Origin.Line)
	}
	return text
}
