package draft

// This file finds the methods of a type that only one goroutine at a time may call. The test
// calls them under a lock.

import (
	"regexp"
	"slices"
)

// The kinds of caller, each of which is also the name of its lock. An owner is the one goroutine
// that may do anything but steal from a work-stealing queue.
const producer, consumer, owner = "producer", "consumer", "owner"

// A side is one end of a queue, with the words for there being one caller at it, and many.
type side struct {
	caller    string
	one, many *regexp.Regexp
}

var sides = []side{
	{
		producer,
		regexp.MustCompile(`SP[SM]C|\b[Ss]p[sm]c|(?i:(single|one)[ -](producer|writer))`),
		regexp.MustCompile(`(?i)mp[sm]c|(multi(ple)?|many)[ -]?(producer|writer)`),
	},
	{
		consumer,
		regexp.MustCompile(`[SM]PSC|\b[SsMm]psc|(?i:(single|one)[ -](consumer|reader))`),
		regexp.MustCompile(`(?i)[sm]pmc|(multi(ple)?|many)[ -]?(consumer|reader)`),
	},
}

// oneGoroutine matches the documentation of a method that has one caller.
var oneGoroutine = regexp.MustCompile(`(?i)\b(only|must)\b[^.]*\b(by|from) (a single|one|the same) (goroutine|thread)`)

// singleCallers returns the kinds of caller of which the structure allows only one. That may be
// said of the type, of one of its methods, or of a package that does not also speak of many.
func (c *coder) singleCallers(methods []method) (single []string) {
	if slices.ContainsFunc(methods, method.steals) {
		return []string{owner}
	}
	ofType := c.structure.Obj().Name() + " " + c.names.declared.of(c.structure.Obj()).doc
	ofPackage := c.names.pkg.Name() + " " + c.names.declared.pkg.doc
	for _, s := range sides {
		byMethod := slices.ContainsFunc(methods, func(m method) bool {
			return m.caller() == s.caller && (s.one.MatchString(m.doc) || oneGoroutine.MatchString(m.doc))
		})
		byPackage := s.one.MatchString(ofPackage) && !s.many.MatchString(ofPackage+" "+ofType)
		if s.one.MatchString(ofType) || byMethod || byPackage {
			single = append(single, s.caller)
		}
	}
	return single
}

// turnsNote tells the user of a single caller's lock.
func turnsNote(caller string) string {
	if caller == owner {
		return "It is for a single owner, so all calls but those that steal take turns under a lock."
	}
	return "It is for a single " + caller + ", so the " + caller + "s take turns under a lock."
}

// steals reports whether the method is that of a thief, in a queue that has no lock for it.
func (m method) steals() bool { return hasWord(m.name, "steal") && !m.locks() }

// caller returns the side of a queue that calls the method: by its name, or else the producer
// if it has arguments.
func (m method) caller() string {
	switch {
	case hasWord(m.name, "pop dequeue get take poll read recv receive consume peek remove discard skip"):
		return consumer
	case hasWord(m.name, "push enqueue put offer write send produce publish add reserve"):
		return producer
	case slices.ContainsFunc(typesOf(m.signature.Params()), isData):
		return producer
	default:
		return consumer
	}
}

// lockAmong returns the one of the single callers whose lock the method needs, or "".
func (m method) lockAmong(single []string) string {
	switch {
	case slices.Contains(single, owner) && !m.steals():
		return owner
	case slices.Contains(single, m.caller()):
		return m.caller()
	default:
		return ""
	}
}
