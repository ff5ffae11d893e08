package check

import (
	"errors"
	"slices"

	"github.com/forepass/forepass/internal/engine/replay"
	"github.com/forepass/forepass/internal/engine/spec"
	"github.com/forepass/forepass/internal/text/suggest"
)

// A Name names a check. The checks are defined in docs/checks.md.
type Name string

// definitions lists the checks, in the order that reports give them. Each has a
// file of its own.
var definitions = []*definition{
	extendCheck,
	singleStepCheck,
	forepassedCheck,
	strongForepassedCheck,
	fieldForepassedCheck,
	traversalCheck,
	traversalFieldCheck,
	linearizableCheck,
	useAfterFreeCheck,
}

// A definition is one check.
type definition struct {
	name Name
	// needsPast is set if the check asks what has been reachable.
	needsPast bool
	// start hooks the check into the replay of a trace, before its first event.
	start func(*inspection)
}

// An inspection is one check at work on one trace.
type inspection struct {
	*replay.Replay
	tally
	opts  *Options
	calls *callSurvey
	stop  <-chan struct{} // ends a long search; may be nil
	// finish, if the check sets it, is called at the end of the trace. It can add
	// to the tally, and to the result's warnings and side effects.
	finish func(*Result)
}

// All returns the names of all checks, in the order that reports give them.
func All() []Name {
	names := make([]Name, len(definitions))
	for i, d := range definitions {
		names[i] = d.name
	}
	return names
}

// validate returns an error unless n names a check.
func (n Name) validate() error {
	if slices.ContainsFunc(definitions, func(d *definition) bool { return d.name == n }) {
		return nil
	}
	if n == Hindsight {
		return errors.New(`the check "hindsight" calls the structure's own lookup, so it needs a search of schedules ` +
			"and cannot be made on a trace")
	}
	var known []string
	for _, d := range definitions {
		known = append(known, string(d.name))
	}
	return suggest.Unknown("check", string(n), known)
}

// choose returns the checks with the names or, if there are none, those that the
// spec does not skip.
func choose(names []Name, s *spec.Definition) ([]*definition, error) {
	for _, name := range names {
		if err := name.validate(); err != nil {
			return nil, err
		}
	}
	return slices.DeleteFunc(slices.Clone(definitions), func(d *definition) bool {
		if len(names) > 0 {
			return !slices.Contains(names, d.name)
		}
		return slices.ContainsFunc(s.Skip, func(skip spec.Skip) bool { return Name(skip.Check) == d.name })
	}), nil
}
