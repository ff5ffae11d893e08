package explore

// This file names the cause of a failure, in words that a test can keep.

import (
	"regexp"
	"slices"
	"strings"

	"github.com/forepass/forepass/check"
	"github.com/forepass/forepass/internal/explain/report"
	"github.com/forepass/forepass/internal/run/sched"
	"github.com/forepass/forepass/trace"
)

// A Cause tells one bug from another, as in "write at list.go:70 > node.go:12". It has
// nothing in it that differs between two runs that show the same bug in the same way.
//
// Of the two writes behind a failure it has only the second. That is the one that goes
// wrong, where the first may be that of any update. Nor does it have the check, since one
// write may break a condition, give a wrong answer or mislead a reader in hindsight.
type Cause string

// Cause returns that of a failed run that has been explained.
func (r *Run) Cause() Cause {
	readerPanics := r.failsInHindsight() && r.has(sched.Panic) // as any other thread might have
	if r.Report != nil && len(r.Report.Faults) > 0 && !readerPanics {
		return r.causeOfFault(r.Report.Faults[0])
	}
	if r.Trouble == nil {
		return ""
	}
	return Cause(strings.TrimSpace(string(r.Trouble.Kind) + " " + r.placeOfTrouble()))
}

func (r *Run) causeOfFault(f *report.Fault) Cause {
	e := &f.Effect.Event
	name, _, _ := strings.Cut(f.Effect.Op, "(")
	switch {
	case f.Answer != nil || e.Kind == trace.Write:
		return Cause("write at " + e.Pos)
	case f.Check == check.Linearizable || f.Check == check.Hindsight:
		return Cause("wrong answer of " + name)
	default:
		return Cause(string(f.Check) + " at " + e.Pos)
	}
}

var position = regexp.MustCompile(`[^\s:]+\.go:\d+`)

// placeOfTrouble goes by the innermost position of each thread. A loop has many, so for a
// livelock it has only the files.
func (r *Run) placeOfTrouble() string {
	var places []string
	for _, line := range r.Trouble.Stack {
		all := position.FindAllString(line, -1)
		switch {
		case len(all) == 0:
		case r.has(sched.Panic) || r.has(sched.Assertion):
			return "at " + all[0]
		case r.has(sched.Deadlock):
			places = append(places, all[len(all)-1])
		case r.has(sched.Livelock):
			places = append(places, fileOf(all[0]))
		}
	}
	if places == nil {
		return ""
	}
	slices.Sort(places)
	return "at " + strings.Join(slices.Compact(places), " and ")
}

func fileOf(position string) string {
	file, _, _ := strings.Cut(position, ":")
	return file
}

// Matches reports whether c has the words of known, in that order. A file stands for any of
// its lines. So a test can leave out what an edit would change.
func (c Cause) Matches(known Cause) bool {
	wanted := strings.Fields(string(known))
	for word := range strings.FieldsSeq(string(c)) {
		if len(wanted) > 0 && (word == wanted[0] || fileOf(word) == wanted[0]) {
			wanted = wanted[1:]
		}
	}
	return len(wanted) == 0
}

// IsAmong reports whether c matches one of the known causes.
func (c Cause) IsAmong(known []Cause) bool { return slices.ContainsFunc(known, c.Matches) }
