package trace

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"math/big"
	"math/bits"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/forepass/forepass/internal/text/suggest"
)

// This file gives a line its meaning. It walks members one by one because
// decoding into a struct would match "T" to "t" and let a repeated member win
// silently.

// members is a set of the members of an event.
type members uint16

const (
	memberT members = 1 << iota
	memberThread
	memberKind
	memberObj
	memberField
	memberVal
	memberFields
	memberTraversal
	memberOp
	memberKey
	memberArg
	memberOld
	memberPos
)

// memberNames is in the order of the bits.
var memberNames = [...]string{
	"t", "th", "ev", "obj", "field", "val", "fields", "traversal", "op", "key", "arg", "old", "pos",
}

// kindMembers are those that each kind requires, besides the time, thread and kind.
var kindMembers = [len(kindNames)]members{
	New:   memberObj | memberFields,
	Write: memberObj | memberField | memberVal,
	Read:  memberObj | memberField | memberVal,
	Begin: memberObj | memberTraversal,
	Call:  memberOp,
	Free:  memberObj,
}

// missing returns the members that an event of kind k needs and m lacks.
func (m members) missing(k Kind) members {
	return (memberT | memberThread | memberKind | kindMembers[k]) &^ m
}

// decodeEvent is the definition of what a line means, and the source of its errors.
func decodeEvent(line []byte, e *Event) error {
	*e = Event{}
	var seen members
	header := false
	err := decodeLine(line, func(name string, raw []byte) error {
		i := slices.Index(memberNames[:], name)
		if i < 0 {
			header = header || name == "forepass"
			return nil
		}
		if seen&(1<<i) != 0 {
			return errTwice
		}
		seen |= 1 << i
		return e.decodeMember(1<<i, raw)
	})
	switch missing := seen.missing(e.Kind); {
	case err != nil || missing == 0:
		return err
	case header:
		return errors.New("a second header: a file holds one trace")
	default:
		return fmt.Errorf("the event has no %q", memberNames[bits.TrailingZeros16(uint16(missing))])
	}
}

func (e *Event) decodeMember(m members, raw []byte) (err error) {
	switch m {
	case memberT:
		e.T, err = decodeInt(raw)
	case memberThread:
		e.Thread, err = decodeInt(raw)
	case memberKind:
		e.Kind, err = decodeKind(raw)
	case memberObj:
		e.Obj, err = decodeString(raw)
	case memberField:
		e.Field, err = decodeString(raw)
	case memberVal:
		e.Val, err = decodeValue(raw)
	case memberFields:
		err = decodeObject(raw, once(func(name string, raw []byte) error {
			v, err := decodeValue(raw)
			e.Fields = append(e.Fields, Field{name, v})
			return err
		}))
	case memberTraversal:
		e.Traversal, err = decodeString(raw)
	case memberOp:
		e.Op, err = decodeString(raw)
	case memberKey:
		e.Key, err = decodeValue(raw)
	case memberArg:
		e.Arg, err = decodeValue(raw)
	case memberOld:
		e.Old, err = decodeValue(raw)
	case memberPos:
		if !isNull(raw) {
			e.Pos, err = decodeString(raw)
		}
	}
	return err
}

func decodeHeader(line []byte) (Header, error) {
	// The version is read first: a newer header may spell the rest differently.
	found := map[string][]byte{}
	err := decodeLine(line, once(func(name string, raw []byte) error {
		found[name] = raw
		return nil
	}))
	if err != nil {
		return Header{}, fmt.Errorf("%w (a trace is JSON Lines: one whole object a line)", err)
	}
	if err := checkVersion(found["forepass"]); err != nil {
		return Header{}, err
	}
	var h Header
	if raw := found["spec"]; raw != nil && !isNull(raw) {
		h.Spec, err = decodeString(raw)
		if err != nil {
			return Header{}, fmt.Errorf(`"spec": %w`, err)
		}
	}
	if raw := found["roots"]; raw != nil && !isNull(raw) {
		h.Roots, err = decodeRoots(raw)
		if err != nil {
			return Header{}, fmt.Errorf(`"roots": %w`, err)
		}
	}
	return h, nil
}

// checkVersion checks the header's member "forepass", which is nil if absent.
func checkVersion(raw []byte) error {
	if raw == nil {
		return fmt.Errorf(`no header: a trace starts with a line such as {"forepass":%d}`, Version)
	}
	version, err := decodeInt(raw)
	if err != nil || version < 1 {
		return fmt.Errorf("%s is not a format version: want a number, such as 1", excerpt(raw))
	}
	if version > Version {
		return fmt.Errorf("the trace has format version %d, and this forepass reads up to version %d: upgrade it",
			version, Version)
	}
	return nil
}

func decodeRoots(raw []byte) (map[string]string, error) {
	roots := map[string]string{}
	err := decodeObject(raw, once(func(name string, raw []byte) (err error) {
		roots[name], err = decodeString(raw)
		return err
	}))
	return roots, err
}

// A memberFunc takes the name and the JSON text of one member of an object.
type memberFunc func(name string, raw []byte) error

// decodeLine is decodeObject for text that may not be JSON.
func decodeLine(line []byte, member memberFunc) error {
	if !utf8.Valid(line) {
		return errors.New("the line is not valid UTF-8: save the trace as UTF-8")
	}
	line = bytes.TrimPrefix(line, []byte("\ufeff")) // as where files were joined
	if _, depth := extent(bytes.TrimSpace(line)); depth > maxNesting {
		return fmt.Errorf("the line nests deeper than the limit of %d", maxNesting)
	}
	if !json.Valid(line) {
		return fmt.Errorf("broken JSON: %w", json.Unmarshal(line, new(json.RawMessage)))
	}
	return decodeObject(bytes.TrimSpace(line), member)
}

// errTwice is what a memberFunc returns for a name that it has had.
var errTwice = errors.New("given twice")

// once returns a memberFunc that calls f, and rejects a repeated name.
func once(f memberFunc) memberFunc {
	seen := map[string]bool{}
	return func(name string, raw []byte) error {
		if seen[name] {
			return errTwice
		}
		seen[name] = true
		return f(name, raw)
	}
}

// decodeObject calls member for each member of a JSON object.
func decodeObject(raw []byte, member memberFunc) error {
	d := json.NewDecoder(bytes.NewReader(raw))
	if open, err := d.Token(); err != nil || open != json.Delim('{') {
		return fmt.Errorf("want a JSON object, got %s", excerpt(raw))
	}
	for d.More() {
		token, err := d.Token()
		if err != nil {
			return err
		}
		name, _ := token.(string) // the decoder allows nothing else here
		var value json.RawMessage
		if err := d.Decode(&value); err != nil {
			return err
		}
		err = member(name, value)
		if errors.Is(err, errTwice) {
			return fmt.Errorf("%q is given twice", name)
		}
		if err != nil {
			return fmt.Errorf("%q: %w", name, err)
		}
	}
	return nil
}

func decodeKind(raw []byte) (Kind, error) {
	name, err := decodeString(raw)
	if err != nil {
		return 0, err
	}
	if i := slices.Index(kindNames[:], name); i > 0 {
		return Kind(i), nil
	}
	return 0, suggest.Unknown("kind of event", name, kindNames[1:])
}

func decodeString(raw []byte) (string, error) {
	var s string
	if isNull(raw) || json.Unmarshal(raw, &s) != nil {
		return "", fmt.Errorf("want a string, got %s", excerpt(raw))
	}
	return s, nil
}

func decodeInt(raw []byte) (int64, error) {
	v, _ := decodeNumber(string(raw)) // what is not a number is not an integer
	n, ok := v.AsInt()
	if !ok {
		return 0, fmt.Errorf("want a 64-bit integer, got %s", excerpt(raw))
	}
	return n, nil
}

func decodeValue(raw []byte) (Value, error) {
	switch text := string(raw); {
	case text == "null":
		return Value{}, nil
	case text == "true" || text == "false":
		return Bool(text == "true"), nil
	case strings.HasPrefix(text, `"`):
		s, err := decodeString(raw)
		return String(s), err
	case strings.HasPrefix(text, "{"):
		return decodeTagged(raw)
	default:
		return decodeNumber(text)
	}
}

func decodeNumber(text string) (Value, error) {
	if n, err := strconv.ParseInt(text, 10, 64); err == nil {
		return Int(n), nil
	}
	if n, err := strconv.ParseUint(text, 10, 64); err == nil {
		return Uint(n), nil
	}
	f, err := strconv.ParseFloat(text, 64)
	switch {
	case errors.Is(err, strconv.ErrSyntax):
		return Value{}, fmt.Errorf("%s is not a value", excerpt([]byte(text)))
	case err != nil || !strings.ContainsAny(text, ".eE"):
		// Rounding would make two keys of one.
		return Value{}, fmt.Errorf("the number %s does not fit in 64 bits", excerpt([]byte(text)))
	}
	// An integer stays exact however it is spelled, as in 9007199254740993.0.
	if abs := max(f, -f); abs >= 0x1p53 && abs <= 0x1p64 && len(text) < 100 {
		if r, ok := new(big.Rat).SetString(text); ok && r.IsInt() && (r.Num().IsInt64() || r.Num().IsUint64()) {
			return decodeNumber(r.Num().String())
		}
	}
	return Float(f), nil
}

// decodeTagged decodes a pointer or an infinity.
func decodeTagged(raw []byte) (Value, error) {
	var v Value
	tags := 0 // "ref" and "inf", of which there must be one
	mark := false
	err := decodeObject(raw, once(func(name string, raw []byte) error {
		switch name {
		case "ref":
			tags++
			if !isNull(raw) {
				id, err := decodeString(raw)
				v = Ref(id)
				return err
			}
		case "inf":
			tags++
			sign, err := decodeInt(raw)
			if err != nil || sign != 1 && sign != -1 {
				return fmt.Errorf("want 1 or -1, got %s", excerpt(raw))
			}
			v = Inf(int(sign))
		case "mark":
			mark = string(raw) == "true"
			if !mark && string(raw) != "false" {
				return fmt.Errorf("want true or false, got %s", excerpt(raw))
			}
		}
		return nil
	}))
	if err == nil && (tags != 1 || mark && !v.IsPointer()) {
		err = fmt.Errorf(`%s is not a value: want {"ref":...} or {"inf":...}`, excerpt(raw))
	}
	return v.WithMark(mark), err
}

func isNull(raw []byte) bool { return string(raw) == "null" }

// excerpt shortens JSON text for a message.
func excerpt(raw []byte) string {
	const most = 40
	if len(raw) <= most {
		return string(raw)
	}
	return strings.ToValidUTF8(string(raw[:most]), "") + "..."
}
