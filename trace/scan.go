package trace

import (
	"encoding/binary"
	"encoding/json"
	"math"
	"slices"
	"unicode/utf8"
)

// A scanner is the fast way to decode an event. It accepts a line only if it is
// sure that decodeEvent would give the same, and says nothing of why not: any
// other line goes to decodeEvent, and so to encoding/json. A fuzz test holds the
// two together.
type scanner struct {
	line  []byte
	seen  members // of the last event
	spare []Field // room for the fields of several events
	// Ids, fields and positions recur, and this spares them their allocation.
	recent [1 << recentBits]string
}

const recentBits = 11

// Each method takes the index at which something starts, and returns the index
// after it, or a negative one to give up. Given a negative index it gives up too,
// so a sequence of calls needs one check, at its end.
const giveUp = -1

// event decodes line into e, and reports whether it could.
func (s *scanner) event(line []byte, e *Event) bool {
	s.line = line
	*e = Event{}
	var seen members
	i := s.open(0)
	for more := i >= 0; more; {
		name, start := s.name(i)
		m := memberNamed(name)
		if start < 0 || seen&m != 0 {
			return false
		}
		seen |= m
		i, more = s.separator(s.member(start, m, e))
	}
	s.seen = seen
	return i >= 0 && s.space(i) == len(line) && seen.missing(e.Kind) == 0
}

// memberNamed is a search of memberNames, as a switch for speed.
func memberNamed(name []byte) members {
	switch string(name) {
	case "t":
		return memberT
	case "th":
		return memberThread
	case "ev":
		return memberKind
	case "obj":
		return memberObj
	case "field":
		return memberField
	case "val":
		return memberVal
	case "pos":
		return memberPos
	case "key":
		return memberKey
	case "traversal":
		return memberTraversal
	case "op":
		return memberOp
	case "arg":
		return memberArg
	case "old":
		return memberOld
	case "fields":
		return memberFields
	default:
		return 0
	}
}

func (s *scanner) member(i int, m members, e *Event) int {
	switch m {
	case memberT:
		e.T, i = s.integer(i)
	case memberThread:
		e.Thread, i = s.integer(i)
	case memberKind:
		e.Kind, i = s.kind(i)
	case memberObj:
		e.Obj, i = s.text(i)
	case memberField:
		e.Field, i = s.text(i)
	case memberPos:
		e.Pos, i = s.text(i)
	case memberTraversal:
		e.Traversal, i = s.text(i)
	case memberOp:
		e.Op, i = s.text(i)
	case memberVal:
		i = s.value(i, &e.Val)
	case memberKey:
		i = s.value(i, &e.Key)
	case memberArg:
		i = s.value(i, &e.Arg)
	case memberOld:
		i = s.value(i, &e.Old)
	case memberFields:
		i = s.fields(i, e)
	default:
		i = s.skip(i)
	}
	return i
}

// at returns the byte at i, or 0 where there is none.
func (s *scanner) at(i int) byte {
	if uint(i) < uint(len(s.line)) {
		return s.line[i]
	}
	return 0
}

func (s *scanner) space(i int) int {
	for c := s.at(i); c <= ' ' && (c == ' ' || c == '\t' || c == '\r'); c = s.at(i) {
		i++
	}
	return i
}

func (s *scanner) open(i int) int {
	i = s.space(i)
	if s.at(i) != '{' {
		return giveUp
	}
	return i + 1
}

// separator reads what follows a member, and reports whether another does.
func (s *scanner) separator(i int) (next int, more bool) {
	i = s.space(i)
	switch s.at(i) {
	case ',':
		return i + 1, true
	case '}':
		return i + 1, false
	default:
		return giveUp, false
	}
}

// ordinary is true of the bytes that stand for themselves in a string.
var ordinary = func() (table [256]bool) {
	for c := ' '; c < utf8.RuneSelf; c++ {
		table[c] = c != '"' && c != '\\'
	}
	return table
}()

// word reads a string of ordinary bytes.
func (s *scanner) word(i int) ([]byte, int) {
	if s.at(i) != '"' {
		return nil, giveUp
	}
	rest := s.line[i+1:]
	for n, c := range rest {
		if !ordinary[c] {
			if c == '"' {
				return rest[:n], i + n + 2
			}
			break
		}
	}
	return nil, giveUp
}

// name reads a member up to its value.
func (s *scanner) name(i int) ([]byte, int) {
	name, i := s.word(s.space(i))
	i = s.space(i)
	if s.at(i) != ':' {
		return nil, giveUp
	}
	return name, s.space(i + 1)
}

func (s *scanner) kind(i int) (Kind, int) {
	word, i := s.word(i)
	if string(word) == "read" { // by far the most common
		return Read, i
	}
	for k := New; k.valid(); k++ {
		if string(word) == kindNames[k] {
			return k, i
		}
	}
	return 0, giveUp
}

func (s *scanner) text(i int) (string, int) {
	if word, end := s.word(i); end >= 0 {
		return s.intern(word), end
	}
	end := s.skip(i)
	if end < 0 {
		return "", giveUp
	}
	text, err := decodeString(s.line[i:end])
	if err != nil {
		return "", giveUp
	}
	return text, end
}

// intern returns word as a string, without allocating if it was seen lately.
func (s *scanner) intern(word []byte) string {
	const longest = 128
	var h uint64
	switch n := len(word); {
	case n > longest:
		return string(word)
	case n >= 8:
		h = binary.LittleEndian.Uint64(word)*31 + binary.LittleEndian.Uint64(word[n-8:])
	default:
		for _, c := range word {
			h = h<<8 | uint64(c)
		}
	}
	slot := &s.recent[(h^h>>29)*0x9e3779b97f4a7c15>>(64-recentBits)] // Fibonacci hashing
	if *slot != string(word) {
		*slot = string(word)
	}
	return *slot
}

// integer reads one that fits an int64.
func (s *scanner) integer(i int) (int64, int) {
	const mostDigits = 19 // which cannot overflow a uint64
	sign := int64(1)
	if s.at(i) == '-' {
		sign = -1
		i++
	}
	start := i
	var n uint64
	for line := s.line; uint(i) < uint(len(line)) && line[i]-'0' <= 9; i++ {
		n = n*10 + uint64(line[i]-'0')
	}
	digits := i - start
	if digits == 0 || digits > 1 && s.line[start] == '0' || digits > mostDigits || n > math.MaxInt64 {
		return 0, giveUp
	}
	return sign * int64(n), i // a fraction after it is no separator
}

func (s *scanner) literal(i int, word string) bool {
	return i >= 0 && len(s.line)-i >= len(word) && string(s.line[i:i+len(word)]) == word
}

// value reads into v, which must be null. It leaves rare spellings to decodeValue.
func (s *scanner) value(i int, v *Value) int {
	switch c := s.at(i); {
	case c == '{':
		if end := s.tagged(i, v); end >= 0 {
			return end
		}
	case c == '"':
		v.form = formString
		v.text, i = s.text(i)
		return i
	case c <= '9':
		if n, end := s.integer(i); end >= 0 && !continuesNumber(s.at(end)) {
			*v = Int(n)
			return end
		}
	case s.literal(i, "null"):
		return i + len("null")
	case s.literal(i, "false"):
		*v = Bool(false)
		return i + len("false")
	case s.literal(i, "true"):
		*v = Bool(true)
		return i + len("true")
	}
	end := s.skip(i)
	if end < 0 {
		return giveUp
	}
	decoded, err := decodeValue(s.line[i:end])
	if err != nil {
		return giveUp
	}
	*v = decoded
	return end
}

func continuesNumber(c byte) bool { return c == '.' || c == 'e' || c == 'E' }

// tagged reads a pointer or an infinity.
func (s *scanner) tagged(i int, v *Value) int {
	var tags, marks int // how many members there are of each sort
	mark := false
	i++
	for more := true; more; {
		name, start := s.name(i)
		switch {
		case string(name) == "ref" && s.literal(start, "null"):
			tags++
			i = start + len("null")
		case string(name) == "ref":
			tags++
			v.form = formRef
			v.text, i = s.text(start)
		case string(name) == "inf" && s.literal(start, "1"):
			tags++
			*v = Inf(1)
			i = start + len("1")
		case string(name) == "inf" && s.literal(start, "-1"):
			tags++
			*v = Inf(-1)
			i = start + len("-1")
		case string(name) == "mark" && s.literal(start, "true"):
			marks++
			mark = true
			i = start + len("true")
		case string(name) == "mark" && s.literal(start, "false"):
			marks++
			i = start + len("false")
		default:
			return giveUp
		}
		i, more = s.separator(i)
	}
	if tags != 1 || marks > 1 || mark && !v.IsPointer() {
		return giveUp
	}
	v.mark = mark
	return i
}

func (s *scanner) fields(i int, e *Event) int {
	const most = 64 // beyond which looking for a repeated name is slow
	if cap(s.spare) < most {
		s.spare = make([]Field, 0, 8*most)
	}
	fields := s.spare
	i = s.open(i)
	for more := i >= 0; more; {
		name, start := s.name(i)
		if start < 0 || len(fields) == most {
			return giveUp
		}
		for j := range fields {
			if fields[j].Name == string(name) {
				return giveUp
			}
		}
		fields = append(fields, Field{Name: s.intern(name)})
		i, more = s.separator(s.value(start, &fields[len(fields)-1].Val))
	}
	e.Fields = slices.Clip(fields)
	s.spare = fields[len(fields):]
	return i
}

// skip reads any value. It only finds the end, and has encoding/json judge it.
func (s *scanner) skip(i int) int {
	if _, end := s.word(i); end >= 0 || i < 0 {
		return end
	}
	n, depth := extent(s.line[i:])
	if raw := s.line[i : i+n]; depth >= maxNesting || !utf8.Valid(raw) || !json.Valid(raw) {
		return giveUp
	}
	return i + n
}

// extent returns the length and the depth of the JSON value that text starts
// with, if it is valid.
func extent(text []byte) (length, deepest int) {
	depth := 0
	quoted := false
	for i := 0; i < len(text); i++ {
		switch c := text[i]; {
		case quoted && c == '\\':
			i++
		case c == '"':
			quoted = !quoted
		case quoted:
		case c == '{' || c == '[':
			depth++
			deepest = max(deepest, depth)
		case depth == 0 && (c <= ' ' || c == ',' || c == '}' || c == ']'):
			return i, deepest
		case c == '}' || c == ']':
			depth--
		}
	}
	return len(text), deepest
}
