package trace

import (
	"bytes"
	"encoding/json"
	"errors"
	"io"
	"regexp"
	"strconv"

	"github.com/forepass/forepass/internal/text/textfile"
)

// A Reader reads a trace as a stream. It checks that each line is an event;
// whether the events make sense together is for package check to say.
type Reader struct {
	header Header
	origin Origin
	source source
	err    error
}

// A source is a file, or a merge of several.
type source interface {
	// read is Reader.Read, except that it may return events with an error.
	read([]Event) (int, error)
	truncation() *Truncation
}

// A Truncation is where a trace was cut off in the middle of a line, as a crash
// leaves it. The lines before it are read, and then the trace ends.
type Truncation struct {
	Origin Origin
	// InStep is set if the lost line seems to belong to the last atomic step,
	// which is then incomplete.
	InStep bool
}

// NewReader reads the header of the trace in r, which may be compressed with
// gzip, and may be in UTF-16. The name appears in errors and in each Origin.
func NewReader(r io.Reader, name string) (*Reader, error) {
	text, err := textfile.NewReader(r)
	if err != nil {
		return nil, &Error{Origin{name, 1}, err}
	}
	f := &file{lines: lines{in: text, origin: Origin{File: name}, buffer: make([]byte, 0, 64<<10)}}
	h, err := f.readHeader()
	if err != nil {
		return nil, &Error{Origin{name, max(f.origin.Line, 1)}, err}
	}
	return &Reader{header: h, origin: f.origin, source: f}, nil
}

// Header returns the trace's header.
func (r *Reader) Header() Header { return r.header }

// Origin returns the place of the header.
func (r *Reader) Origin() Origin { return r.origin }

// Truncation returns, once Read has come to the end, where the trace was cut
// off, or nil if it was not.
func (r *Reader) Truncation() *Truncation { return r.source.truncation() }

// Read puts the next events in events and returns their number. It does not
// wait for more once it has some. It returns an error only with a count of
// zero: [io.EOF] at the end of the trace, and otherwise an [*Error].
func (r *Reader) Read(events []Event) (n int, err error) {
	if r.err == nil {
		n, r.err = r.source.read(events)
	}
	if n > 0 {
		return n, nil
	}
	return 0, r.err
}

// A file is the events of one file.
type file struct {
	lines
	memo  memo
	lastT int64
	cut   *Truncation
}

func (f *file) truncation() *Truncation { return f.cut }

func (f *file) readHeader() (Header, error) {
	line, err := f.next(true)
	if errors.Is(err, io.EOF) {
		return Header{}, errors.New("the trace is empty")
	}
	if err != nil {
		return Header{}, err
	}
	return decodeHeader(line)
}

func (f *file) read(events []Event) (int, error) {
	for n := range events {
		e := &events[n]
		line, err := f.next(n == 0)
		if line != nil && !f.memo.event(line, e) {
			err = decodeEvent(line, e)
		}
		switch {
		case err == nil && line == nil:
			return n, nil
		case err == nil:
			e.Origin = f.origin
			f.lastT = e.T
		case errors.Is(err, io.EOF) && line == nil:
			if f.cutOff {
				f.cut = &Truncation{Origin: f.origin}
			}
			return n, io.EOF
		case f.unterminated && isPrefix(line):
			f.cut = &Truncation{f.origin, f.continuesStep(line)}
			return n, io.EOF
		default:
			return n, &Error{f.origin, err}
		}
	}
	return len(events), nil
}

// isPrefix reports whether more text could make a JSON object of line. A crash
// may also leave zeros at the end of a file.
func isPrefix(line []byte) bool {
	line = bytes.TrimRight(line, "\x00")
	if len(line) == 0 {
		return true
	}
	err := json.NewDecoder(bytes.NewReader(line)).Decode(new(json.RawMessage))
	return errors.Is(err, io.ErrUnexpectedEOF) && bytes.HasPrefix(bytes.TrimSpace(line), []byte("{"))
}

var (
	partialT    = regexp.MustCompile(`"t"\s*:\s*(-?\d+)\D`)
	partialKind = regexp.MustCompile(`"ev"\s*:\s*"[^nw]`)
)

// continuesStep reports whether a line that was cut off has the time of the last
// event, and could be a New or a Write.
func (f *file) continuesStep(partial []byte) bool {
	m := partialT.FindSubmatch(partial)
	return m != nil && string(m[1]) == strconv.FormatInt(f.lastT, 10) && !partialKind.Match(partial)
}
