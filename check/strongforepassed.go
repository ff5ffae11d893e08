package check

import "fmt"

// StrongForepassed fails if a location that a write has made unreachable for a
// key is changed at all.
const StrongForepassed Name = "strong-forepassed"

var strongForepassedCheck = &definition{
	name:      StrongForepassed,
	needsPast: true,
	start: func(in *inspection) {
		in.onLateWrite(writtenLocation, func(late lateWrite) {
			in.add(late.write.T, late.violation(), func() Finding { return strongForepassedFinding(late) })
		})
	},
}

func strongForepassedFinding(late lateWrite) Finding {
	f := late.finding(fmt.Sprintf("This changed it %s that.", late.when()))
	f.Summary = fmt.Sprintf("%s was changed %s it became unreachable", late.Kind.Label(late.write.Loc), late.when())
	f.Why = "The strong condition says that a location is frozen once it has been unreachable, since a reader may " +
		"still be on it. If the change is meant, as when a removed node points back into the structure, rely on " +
		`forepassed and add "skip: [strong-forepassed]" to the spec.`
	return f
}
