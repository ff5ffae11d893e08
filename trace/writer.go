package trace

import (
	"bufio"
	"fmt"
	"io"
	"maps"
	"math"
	"slices"
	"strconv"
	"unicode/utf8"
)

// A Writer writes a trace. It buffers its output, so call [Writer.Flush] when
// done. After an error it writes nothing more and returns that error again.
type Writer struct {
	out  *bufio.Writer
	line []byte
	err  error
}

// NewWriter returns a Writer whose output starts with the header h.
func NewWriter(w io.Writer, h Header) *Writer {
	tw := &Writer{out: bufio.NewWriterSize(w, 64<<10)}
	tw.line = appendHeader(nil, h)
	tw.writeLine()
	return tw
}

// Add writes events.
func (w *Writer) Add(events ...Event) error {
	for i := range events {
		if w.err != nil {
			break
		}
		e := &events[i]
		if !e.Kind.valid() {
			w.err = fmt.Errorf("the event at t=%d has no valid kind", e.T)
			break
		}
		w.line = appendEvent(w.line[:0], e)
		w.writeLine()
	}
	return w.err
}

// writeLine hands only whole lines to the underlying writer, so that a program
// that dies leaves a valid trace.
func (w *Writer) writeLine() {
	if !utf8.Valid(w.line) {
		w.err = fmt.Errorf("a trace cannot hold text that is not UTF-8: %q", w.line)
		return
	}
	if len(w.line) > maxLine+len("\n") {
		w.err = fmt.Errorf("a trace cannot hold a line of more than %d bytes: %s", maxLine, excerpt(w.line))
		return
	}
	if len(w.line) > w.out.Available() {
		if err := w.Flush(); err != nil {
			return
		}
	}
	_, w.err = w.out.Write(w.line)
}

// Flush writes out what is buffered.
func (w *Writer) Flush() error {
	err := w.out.Flush()
	if w.err == nil {
		w.err = err
	}
	return w.err
}

func appendHeader(b []byte, h Header) []byte {
	b = strconv.AppendInt(append(b, `{"forepass":`...), Version, 10)
	if h.Spec != "" {
		b = appendString(append(b, `,"spec":`...), h.Spec)
	}
	if len(h.Roots) > 0 {
		var roots []Field
		for _, name := range slices.Sorted(maps.Keys(h.Roots)) {
			roots = append(roots, Field{name, String(h.Roots[name])})
		}
		b = appendFields(append(b, `,"roots":`...), roots)
	}
	return append(b, "}\n"...)
}

func appendEvent(b []byte, e *Event) []byte {
	b = strconv.AppendInt(append(b, `{"t":`...), e.T, 10)
	b = strconv.AppendInt(append(b, `,"th":`...), e.Thread, 10)
	b = appendString(append(b, `,"ev":`...), e.Kind.String())
	switch e.Kind {
	case New:
		b = appendString(append(b, `,"obj":`...), e.Obj)
		b = appendFields(append(b, `,"fields":`...), e.Fields)
	case Read, Write:
		b = appendString(append(b, `,"obj":`...), e.Obj)
		b = appendString(append(b, `,"field":`...), e.Field)
		b = appendValue(append(b, `,"val":`...), e.Val)
	case Begin:
		b = appendString(append(b, `,"traversal":`...), e.Traversal)
		b = appendOptional(b, `,"key":`, e.Key)
		b = appendString(append(b, `,"obj":`...), e.Obj)
	case Call:
		b = appendString(append(b, `,"op":`...), e.Op)
		b = appendOptional(b, `,"key":`, e.Key)
		b = appendOptional(b, `,"old":`, e.Old)
		b = appendOptional(b, `,"arg":`, e.Arg)
	case Return:
		b = appendValue(append(b, `,"val":`...), e.Val)
	case Free:
		b = appendString(append(b, `,"obj":`...), e.Obj)
	case End:
	}
	if e.Pos != "" {
		b = appendString(append(b, `,"pos":`...), e.Pos)
	}
	return append(b, "}\n"...)
}

func appendOptional(b []byte, prefix string, v Value) []byte {
	if v == (Value{}) {
		return b
	}
	return appendValue(append(b, prefix...), v)
}

func appendFields(b []byte, fields []Field) []byte {
	b = append(b, '{')
	for i, f := range fields {
		if i > 0 {
			b = append(b, ',')
		}
		b = appendValue(append(appendString(b, f.Name), ':'), f.Val)
	}
	return append(b, '}')
}

func appendValue(b []byte, v Value) []byte {
	switch v.form {
	case formBool:
		return strconv.AppendBool(b, v.bits != 0)
	case formInt:
		return strconv.AppendInt(b, int64(v.bits), 10)
	case formUint:
		return strconv.AppendUint(b, v.bits, 10)
	case formFloat:
		return strconv.AppendFloat(b, math.Float64frombits(v.bits), 'g', -1, 64)
	case formString:
		return appendString(b, v.text)
	case formInf:
		return append(strconv.AppendInt(append(b, `{"inf":`...), int64(v.InfSign()), 10), '}')
	case formRef:
		b = appendString(append(b, `{"ref":`...), v.text)
	case formNull:
		if !v.mark {
			return append(b, "null"...)
		}
		b = append(b, `{"ref":null`...)
	}
	if v.mark {
		b = append(b, `,"mark":true`...)
	}
	return append(b, '}')
}

func appendString(b []byte, s string) []byte {
	b = append(b, '"')
	for i := range len(s) {
		switch c := s[i]; {
		case c == '"' || c == '\\':
			b = append(b, '\\', c)
		case c < ' ':
			b = fmt.Appendf(b, `\u%04x`, c)
		default:
			b = append(b, c)
		}
	}
	return append(b, '"')
}
