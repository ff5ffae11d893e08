package trace

import (
	"bytes"
	"hash/maphash"
)

// A memo remembers decoded events. Apart from their time and thread, most lines
// have been seen before, so it spares the scanner most of its work:
//
//	{"t":7,"th":1,"ev":"read","obj":"head","field":"key","val":{"inf":-1}}
//	{"t":9,"th":2,"ev":"read","obj":"head","field":"key","val":{"inf":-1}}
//	             ^ from here on, the second line is looked up and not scanned
type memo struct {
	scanner
	seed  maphash.Seed
	known []knownLine // made when a trace turns out to be long
	lines int         // counted until then
}

// A knownLine is what follows "t" and "th" in a line, and what that means.
type knownLine struct {
	rest  []byte
	event Event
}

// event is [scanner.event].
func (m *memo) event(line []byte, e *Event) bool {
	const size, longest = 1 << 12, 512
	if m.known == nil {
		m.lines++
		if m.lines < 4*size {
			return m.scanner.event(line, e)
		}
		m.seed = maphash.MakeSeed()
		m.known = make([]knownLine, size)
	}
	m.line = line
	t, i := m.leading(0, `{"t":`)
	thread, i := m.leading(i, `,"th":`, `, "th":`)
	if i < 0 || i == len(line) || len(line) > longest {
		return m.scanner.event(line, e)
	}
	rest := line[i:]
	known := &m.known[maphash.Bytes(m.seed, rest)%size]
	if bytes.Equal(known.rest, rest) {
		*e = known.event
		e.T = t
		e.Thread = thread
		return true
	}
	ok := m.scanner.event(line, e)
	if ok && e.Kind != Write && e.Fields == nil { // those rarely come twice
		known.rest = append(known.rest[:0], rest...)
		known.event = *e
	}
	return ok
}

// leading reads an integer that follows one of the prefixes.
func (m *memo) leading(i int, prefixes ...string) (int64, int) {
	for _, prefix := range prefixes {
		if m.literal(i, prefix) {
			return m.integer(m.space(i + len(prefix)))
		}
	}
	return 0, giveUp
}
