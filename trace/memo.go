package trace

import (
	"bytes"
	"hash/maphash"
)

// A memo remembers decoded reads. Most lines are reads, and apart from their
// time and thread most have been seen before, so it spares the scanner most of
// its work.
type memo struct {
	scanner
	seed  maphash.Seed
	reads []knownRead // made when a trace turns out to be long
	lines int
}

// A knownRead is what follows "t" and "th" in a line, and what that means.
type knownRead struct {
	rest            []byte
	obj, field, pos string
	val             Value
}

// event is [scanner.event].
func (m *memo) event(line []byte, e *Event) bool {
	const size = 1 << 12
	if m.reads == nil {
		if m.lines++; m.lines < size {
			return m.scanner.event(line, e)
		}
		m.seed, m.reads = maphash.MakeSeed(), make([]knownRead, size)
	}
	m.line = line
	t, i := m.leading(0, `{"t":`)
	thread, i := m.leading(i, `,"th":`, `, "th":`)
	if i < 0 {
		return m.scanner.event(line, e)
	}
	rest := line[i:]
	known := &m.reads[maphash.Bytes(m.seed, rest)%size]
	if len(rest) > 0 && bytes.Equal(known.rest, rest) {
		*e = Event{}
		e.T, e.Thread, e.Kind, e.Obj, e.Field, e.Val, e.Pos = t, thread, Read, known.obj, known.field, known.val, known.pos
		return true
	}
	if !m.scanner.event(line, e) {
		return false
	}
	const plain = memberT | memberThread | memberKind | memberObj | memberField | memberVal | memberPos
	if e.Kind == Read && m.seen&^plain == 0 && len(rest) < 512 {
		*known = knownRead{append(known.rest[:0], rest...), e.Obj, e.Field, e.Pos, e.Val}
	}
	return true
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
