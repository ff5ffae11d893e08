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
	known *knownLines // made when a trace turns out to be long
	lines int         // counted until then
}

// knownLines has the last lines to have been scanned. Its time goes into waiting for
// memory, so a line that is new reads only a hint, and is written next to the last.
type knownLines struct {
	seed  maphash.Seed
	hints [1 << 13]hint // by the low bits of a line's hash
	ring  [1 << 11]knownLine
	last  uint16
}

// A hint says where in the ring a line was put. Another may be there by now.
type hint struct {
	hash  uint16 // the high bits
	index uint16
}

// A knownLine is what follows "t" and "th" in a line, and what that means. It is laid
// out to touch few cache lines, and so has room only for the members of a Read, a
// Begin, an End, a Return and a Call that stores nothing.
type knownLine struct {
	kind     Kind
	obj, pos string
	name     string // the Field, the Traversal or the Op
	value    Value  // the Val or the Key
	rest     []byte // in room, if it fits
	room     [88]byte
}

// event is [scanner.event].
func (m *memo) event(line []byte, e *Event) bool {
	const short, longest = 1 << 12, 512
	if m.known == nil {
		m.lines++
		if m.lines < short {
			return m.scanner.event(line, e)
		}
		m.known = &knownLines{seed: maphash.MakeSeed()}
	}
	t, thread, rest := m.head(line)
	if len(rest) == 0 || len(line) > longest {
		return m.scanner.event(line, e)
	}
	hash := maphash.Bytes(m.known.seed, rest)
	if known := m.known.find(hash, rest); known != nil {
		known.fill(e)
		e.T = t
		e.Thread = thread
		return true
	}
	ok := m.scanner.event(line, e)
	if ok && m.seen&^knownMembers[e.Kind] == 0 {
		m.known.add(hash).set(rest, e)
	}
	return ok
}

func (k *knownLines) find(hash uint64, rest []byte) *knownLine {
	h := k.hints[hash%uint64(len(k.hints))]
	if h.hash != uint16(hash>>48) || !bytes.Equal(k.ring[h.index].rest, rest) {
		return nil
	}
	return &k.ring[h.index]
}

// add returns the place for a line with that hash.
func (k *knownLines) add(hash uint64) *knownLine {
	k.last = (k.last + 1) % uint16(len(k.ring))
	k.hints[hash%uint64(len(k.hints))] = hint{uint16(hash >> 48), k.last}
	return &k.ring[k.last]
}

// head reads the time and the thread. The rest is empty unless the line starts with them.
func (m *memo) head(line []byte) (t, thread int64, rest []byte) {
	const first, second = `{"t":`, `"th":`
	m.line = line
	if !m.literal(0, first) {
		return 0, 0, nil
	}
	t, i := m.integer(m.space(len(first)))
	if m.at(i) != ',' {
		return 0, 0, nil
	}
	i = m.space(i + 1)
	if !m.literal(i, second) {
		return 0, 0, nil
	}
	thread, i = m.integer(m.space(i + len(second)))
	if i < 0 {
		return 0, 0, nil
	}
	return t, thread, line[i:]
}

const anyEvent = memberT | memberThread | memberKind | memberPos

// knownMembers has, for each kind, the members that a knownLine can hold. The kinds
// that have none rarely come twice.
var knownMembers = [len(kindNames)]members{
	Read:   anyEvent | memberObj | memberField | memberVal,
	Begin:  anyEvent | memberObj | memberTraversal | memberKey,
	End:    anyEvent,
	Call:   anyEvent | memberOp | memberKey,
	Return: anyEvent | memberVal,
}

func (k *knownLine) set(rest []byte, e *Event) {
	if k.rest == nil {
		k.rest = k.room[:]
	}
	k.rest = append(k.rest[:0], rest...)
	k.kind, k.obj, k.pos = e.Kind, e.Obj, e.Pos
	name, value := varying(e)
	k.name, k.value = *name, *value
}

// fill makes e the event, but for its time and thread.
func (k *knownLine) fill(e *Event) {
	*e = Event{}
	e.Kind, e.Obj, e.Pos = k.kind, k.obj, k.pos
	name, value := varying(e)
	*name, *value = k.name, k.value
}

// varying returns the members of e that the name and the value of a knownLine stand for.
func varying(e *Event) (name *string, value *Value) {
	switch e.Kind {
	case Begin:
		return &e.Traversal, &e.Key
	case Call:
		return &e.Op, &e.Key
	default:
		return &e.Field, &e.Val
	}
}
