package session

// This file puts the accesses that no mapping sees into the words of a report.
// A location has the name that the source gives it, with the object that it is
// in, as in "c.next in o2".

import (
	"fmt"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"sync/atomic"
	"time"
	"unsafe"

	"github.com/forepass/forepass/trace"
)

// An aside is an access to memory, as far as it is to be shown.
type aside struct {
	site  *Site
	pos   string
	value reflect.Value // follows the memory as it changes
	addr  unsafe.Pointer
	old   trace.Value // what a write overwrote
}

// contents and entries are a slice and a map that are shown with their elements.
type (
	contents[E any] []E
	entries         struct{ reflect.Value }
)

func (contents[E]) showElements() {}

func (s *Session) logRead(site *Site, pos string, value reflect.Value, addr unsafe.Pointer) {
	th := s.thread
	if th.InHindsight() || s.view != nil && s.view.LogRead(th.Thread, addr, pos) || !th.Asides() || site.inHelper {
		return
	}
	th.Aside(&trace.Event{Kind: trace.Read, Field: s.location(site, addr), Val: s.show(value), Pos: pos})
}

// awaitWrite has a write that is about to be made logged at the next flush.
func (s *Session) awaitWrite(site *Site, pos string, value reflect.Value, addr unsafe.Pointer) {
	if site.inHelper {
		s.thread.write = aside{site: site}
		return
	}
	s.labelOf(addr) // which is to come before those of the values
	s.thread.write = aside{site, pos, value, addr, s.show(value)}
}

func (s *Session) logWrite(w aside) {
	if s.thread.Asides() && !w.site.inHelper {
		e := trace.Event{Kind: trace.Write, Field: s.location(w.site, w.addr), Val: s.show(w.value), Old: w.old, Pos: w.pos}
		s.thread.Aside(&e)
	}
}

// logSync logs an access that is neither a read nor a write, with a verb.
func (s *Session) logSync(site *Site, pos, verb string, object unsafe.Pointer) {
	if s.thread.Asides() {
		s.thread.Aside(&trace.Event{Op: verb, Field: s.location(site, object), Pos: pos})
	}
}

// logWake logs a signal or broadcast that has woken n threads.
func (s *Session) logWake(site *Site, pos string, cond unsafe.Pointer, n int) {
	verb := "wake nobody with"
	if n > 0 {
		verb = fmt.Sprintf("wake %d with", n)
	}
	s.logSync(site, pos, verb, cond)
}

// logTransfer logs a read or a write of a pipe that has ended.
func (s *Session) logTransfer(p *Pipe, pos string, writes bool, t *transfer) {
	if !s.thread.Asides() {
		return
	}
	verb, preposition := "read", "from"
	if writes {
		verb, preposition = "write", "to"
	}
	words := verb + " " + showText(string(t.buffer[:t.n])).String() + " " + preposition
	if t.err != nil {
		words = "fail to " + verb + " " + preposition
	}
	s.logSync(p.site, pos, words, unsafe.Pointer(p))
}

// logWords logs something that the thread does to no location.
func (s *Session) logWords(site *Site, verb string, rest func() string) {
	if s.thread.Asides() {
		s.thread.Aside(&trace.Event{Op: verb, Field: rest(), Pos: s.position(site)})
	}
}

// The runtime keeps this for packages that need the start of an allocation.
//
//go:linkname findObject runtime.findObject
func findObject(p, refBase, refOff uintptr) (base uintptr, span unsafe.Pointer, index uintptr)

// names has the labels of the objects that have been shown.
type names struct {
	labels map[uintptr]string
	kept   []unsafe.Pointer // so that no object's address is used again
}

// labelOf returns the label of the object at addr, and addr's offset in that. A
// package's own variable has no label.
func (s *Session) labelOf(addr unsafe.Pointer) (label string, offset uintptr) {
	base, _, _ := findObject(uintptr(addr), 0, 0)
	if base == 0 {
		return "", 0
	}
	offset = uintptr(addr) - base
	if s.view != nil {
		if id, ok := s.view.NodeAt(addr); ok {
			return id, 0
		}
	}
	n := &s.names
	if n.labels[base] == "" {
		set(&n.labels, base, fmt.Sprint("o", len(n.labels)+1))
		n.kept = append(n.kept, addr)
	}
	return n.labels[base], offset
}

// farOffset is where an object is likely to be an array, of which the offset tells
// the element.
const farOffset = 128

// cast matches a variable that is accessed as if it had another type.
var cast = regexp.MustCompile(`^\*\(\*[^()]+\)\(unsafe\.Pointer\(&([^()]+)\)\)$`)

func (s *Session) location(site *Site, addr unsafe.Pointer) string {
	name := cast.ReplaceAllString(site.text, "$1")
	label, offset := s.labelOf(addr)
	switch {
	case label == "":
		return name
	case name == "":
		return label
	case offset > 0 && (offset >= farOffset || strings.ContainsAny(name, "[*")):
		return fmt.Sprintf("%s in %s+%d", name, label, offset)
	default:
		return name + " in " + label
	}
}

// show returns a value for a report. What a trace could not hold is given as a
// reference, which is printed as it is.
func (s *Session) show(v reflect.Value) trace.Value {
	if v.CanInterface() {
		switch whole := v.Interface().(type) {
		case entries:
			return trace.Ref(s.showMap(whole.Value))
		case interface{ showElements() }:
			return s.showList(v)
		}
	}
	return s.showValue(v, 3)
}

func (s *Session) showValue(v reflect.Value, depth int) trace.Value {
	switch kind := v.Kind(); {
	case !v.IsValid():
		return trace.Value{}
	case v.Type() == reflect.TypeFor[time.Duration]():
		return trace.Ref(time.Duration(v.Int()).String())
	case v.Type() == reflect.TypeFor[time.Time]():
		return trace.Ref(showTime(v, s.epoch()))
	case v.CanInt():
		return trace.Int(v.Int())
	case v.CanUint():
		return trace.Uint(v.Uint())
	case v.CanFloat():
		return trace.Float(v.Float())
	case kind == reflect.Bool:
		return trace.Bool(v.Bool())
	case kind == reflect.String:
		return showText(v.String())
	case depth == 0:
		return trace.Ref("...")
	case kind == reflect.Interface:
		return s.showValue(v.Elem(), depth)
	case kind == reflect.Struct:
		return s.showStruct(v, depth)
	case kind == reflect.Array:
		return s.showList(v)
	case v.CanComplex():
		return trace.Ref(fmt.Sprint(v.Complex()))
	case v.IsNil():
		return trace.Value{}
	case kind == reflect.Func:
		return trace.Ref("(func)")
	case kind == reflect.Slice && v.Type().Elem().Kind() == reflect.Uint8 && v.Len() <= longestText:
		return s.showList(v)
	case kind == reflect.Slice:
		return trace.Ref(fmt.Sprintf("%s[:%d]", s.showPointer(v.UnsafePointer()), v.Len()))
	default:
		return trace.Ref(s.showPointer(v.UnsafePointer()))
	}
}

func (s *Session) showPointer(p unsafe.Pointer) string {
	const header = 8 // which the runtime puts before a large object
	label, offset := s.labelOf(p)
	switch {
	case label == "":
		return "(static)"
	case offset > header:
		return fmt.Sprintf("%s+%d", label, offset)
	default:
		return label
	}
}

const longestText, mostElements = 24, 6

func showText(text string) trace.Value {
	if len(text) > longestText {
		text = text[:longestText] + "..."
	}
	return trace.String(text)
}

// showTime gives a time of the run's clock as in "start+1.5s".
func showTime(v reflect.Value, epoch time.Time) string {
	// Reflection hands over no value from an unexported field, but does its numbers.
	words := struct {
		wall uint64
		ext  int64
		loc  *time.Location
	}{wall: v.Field(0).Uint(), ext: v.Field(1).Int()}
	t := *(*time.Time)(unsafe.Pointer(&words))
	const year = 365 * 24 * time.Hour
	switch since := t.Sub(epoch); {
	case t.IsZero():
		return "(zero time)"
	case since < -year || since > year:
		return t.UTC().Format(time.RFC3339Nano)
	case since < 0:
		return "start" + since.String()
	default:
		return "start+" + since.String()
	}
}

// showStruct looks through a struct of one field, such as those of sync/atomic.
func (s *Session) showStruct(v reflect.Value, depth int) trace.Value {
	var fields []reflect.Value
	for i := range v.NumField() {
		if f := v.Type().Field(i); f.Name != "_" && f.Type.Size() > 0 {
			fields = append(fields, v.Field(i))
		}
	}
	if v.Type() == reflect.TypeFor[atomic.Bool]() {
		return trace.Bool(fields[0].Uint() != 0)
	}
	if len(fields) == 1 {
		return s.showValue(fields[0], depth)
	}
	return trace.Ref("{" + joinFew(len(fields), func(i int) string { return s.showValue(fields[i], depth-1).String() }) + "}")
}

func (s *Session) showList(v reflect.Value) trace.Value {
	if v.Kind() == reflect.Slice && v.Type().Elem().Kind() == reflect.Uint8 {
		return showText(string(v.Bytes()))
	}
	return trace.Ref("[" + joinFew(v.Len(), func(i int) string { return s.showValue(v.Index(i), 1).String() }) + "]")
}

// showMap shows no values but scalars, since labels must not depend on a map's order. Of a
// large map it gives only the size, or a range over it would take quadratic time.
func (s *Session) showMap(m reflect.Value) string {
	const mostSorted = 32
	if m.Len() > mostSorted {
		return fmt.Sprintf("map[%d entries]", m.Len())
	}
	var pairs []string
	for key, value := range m.Seq2() {
		pairs = append(pairs, s.showValue(key, 0).String()+":"+s.showValue(value, 0).String())
	}
	slices.Sort(pairs)
	return "map[" + joinFew(len(pairs), func(i int) string { return pairs[i] }) + "]"
}

func joinFew(n int, item func(int) string) string {
	var items []string
	for i := range min(n, mostElements) {
		items = append(items, item(i))
	}
	if n > mostElements {
		items = append(items, "...")
	}
	return strings.Join(items, " ")
}
