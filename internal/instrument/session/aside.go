package session

// This file puts the accesses that no mapping sees into the words of a report.
// A location has the name that the source gives it, with the object that it is
// in, as in "c.next in o2".

import (
	"fmt"
	"reflect"
	"regexp"
	"strings"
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
	name := cast.ReplaceAllString(site.source().text, "$1")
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
