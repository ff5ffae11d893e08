package check

import (
	"fmt"

	"github.com/forepass/forepass/internal/engine/replay"
)

// FieldForepassed fails if a field that traversals read is changed in an object
// that a write has made unreachable for a key of which the field is claimed.
const FieldForepassed Name = "field-forepassed"

var fieldForepassedCheck = &definition{
	name:      FieldForepassed,
	needsPast: true,
	start: func(in *inspection) {
		claims := claim{
			madeBy: func(k *replay.Kind) bool { return len(k.Fields) > 0 },
			of:     (*replay.Scope).FieldKeys,
		}
		in.onLateWrite(claims, func(late lateWrite) {
			in.add(late.write.T, late.violation(), func() Finding { return fieldForepassedFinding(late) })
		})
	},
}

func fieldForepassedFinding(late lateWrite) Finding {
	l, kind := late.write.Loc, late.Kind
	f := late.finding(fmt.Sprintf("This changed %s %s that, while a %s could still be reading it.", l.Obj.ID, late.when(), kind.Name))
	f.Summary = fmt.Sprintf("%s was changed %s its object became unreachable", kind.Label(l), late.when())
	if gone := late.Claimed(late.Index.Missing(late.reduced, late.loss.Keys)); !gone.Empty() {
		f.Why = fmt.Sprintf("A reader that is still at %s can see the new %q, although a search for %v no longer gets there.",
			l.Obj.ID, l.Field(), gone)
	} else {
		f.Why = fmt.Sprintf("%s is reachable again by now, so searches do see this change. But the condition counts on an "+
			"object that has left the structure keeping its %q, and this one was missing for a while.", l.Obj.ID, l.Field())
	}
	return f
}
