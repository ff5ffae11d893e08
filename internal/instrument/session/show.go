package session

// This file puts values into the few words that a report has room for.

import (
	"fmt"
	"math"
	"reflect"
	"slices"
	"strings"
	"sync/atomic"
	"time"
	"unicode/utf8"
	"unsafe"

	"github.com/forepass/forepass/trace"
)

// contents and entries are a slice and a map that are shown with their elements.
type (
	contents[E any] []E
	entries         struct{ reflect.Value }
)

func (contents[E]) showElements() {}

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
	case v.CanFloat() && math.IsNaN(v.Float()):
		return trace.Ref("NaN")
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
	if len(text) <= longestText {
		return trace.String(text)
	}
	end := longestText
	for end > longestText-utf8.UTFMax && !utf8.RuneStart(text[end]) {
		end--
	}
	return trace.String(text[:end] + "...")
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
