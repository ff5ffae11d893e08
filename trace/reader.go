package trace

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
)

// maxLine is the length of the longest line, in bytes.
const maxLine = 1 << 20

// A Reader reads a trace as a stream. It checks that each line is an event;
// whether the events make sense together is for package check to say.
type Reader struct {
	lines         *bufio.Scanner
	start, origin Origin // of the header and of the last line
	header        Header
	err           error
}

// NewReader reads the header of the trace in r. The name appears in errors and
// in each event's Origin.
func NewReader(r io.Reader, name string) (*Reader, error) {
	tr := &Reader{lines: bufio.NewScanner(r), origin: Origin{File: name}}
	tr.lines.Buffer(make([]byte, 64<<10), maxLine)
	line, err := tr.nextLine()
	if errors.Is(err, io.EOF) {
		return nil, &Error{Origin{name, 1}, errors.New("the trace is empty")}
	}
	if err == nil {
		tr.header, err = decodeHeader(line)
	}
	if err != nil {
		return nil, &Error{tr.origin, err}
	}
	tr.start = tr.origin
	return tr, nil
}

// Header returns the trace's header.
func (r *Reader) Header() Header { return r.header }

// Origin returns the place of the header.
func (r *Reader) Origin() Origin { return r.start }

// Read fills events with the next events and returns their number. It returns
// an error only with a count of zero: [io.EOF] at the end of the trace, and
// otherwise an [*Error].
func (r *Reader) Read(events []Event) (int, error) {
	n := 0
	for n < len(events) && r.err == nil {
		if r.err = r.next(&events[n]); r.err == nil {
			n++
		}
	}
	if n > 0 {
		return n, nil
	}
	return 0, r.err
}

func (r *Reader) next(e *Event) error {
	line, err := r.nextLine()
	if errors.Is(err, io.EOF) {
		return io.EOF
	}
	if err == nil {
		err = decodeEvent(line, e)
	}
	if err != nil {
		return &Error{r.origin, err}
	}
	e.Origin = r.origin
	return nil
}

// nextLine returns the next line that is not blank.
func (r *Reader) nextLine() ([]byte, error) {
	for {
		r.origin.Line++
		if !r.lines.Scan() {
			break
		}
		if line := bytes.TrimSpace(r.lines.Bytes()); len(line) > 0 {
			return line, nil
		}
	}
	switch err := r.lines.Err(); {
	case err == nil:
		return nil, io.EOF
	case errors.Is(err, bufio.ErrTooLong):
		return nil, fmt.Errorf("the line is longer than the limit of %d bytes", maxLine)
	default:
		return nil, err
	}
}
