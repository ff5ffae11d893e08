package trace

import (
	"bytes"
	"errors"
	"fmt"
	"io"
)

// lines splits text into lines without copying them.
type lines struct {
	in     io.Reader
	buffer []byte
	start  int // of what has not been returned
	origin Origin
	err    error
	ending byte

	unterminated bool // the last line returned was the last, and had no newline
	broken       bool // the compressed stream was cut off
}

// next returns the next line that is not blank. If it would have to wait for
// input and must not, it returns nil and no error.
func (l *lines) next(wait bool) ([]byte, error) {
	for {
		rest := l.buffer[l.start:]
		n := bytes.IndexByte(rest, l.newline(rest))
		switch {
		case n > maxLine || n < 0 && len(rest) > maxLine:
			l.origin.Line++
			return nil, fmt.Errorf("the line is longer than the limit of %d bytes", maxLine)
		case n >= 0:
			l.start += n + 1
		case l.err == nil && !wait:
			return nil, nil
		case l.err == nil:
			l.fill()
			continue
		case len(rest) == 0 || !errors.Is(l.err, io.EOF):
			return nil, l.err
		default:
			n, l.start, l.unterminated = len(rest), len(l.buffer), true
		}
		if l.origin.Line++; n > 0 && (rest[0] == '{' || len(bytes.TrimSpace(rest[:n])) > 0) {
			return rest[:n], nil
		}
	}
}

// newline returns the byte that ends lines, as the first line shows it.
func (l *lines) newline(rest []byte) byte {
	if l.ending == 0 {
		i := bytes.IndexAny(rest, "\r\n")
		after := bytes.TrimLeft(rest[max(i, 0):], "\r")
		if i < 0 || len(after) == 0 {
			return '\n'
		}
		if l.ending = '\r'; after[0] == '\n' {
			l.ending = '\n'
		}
	}
	return l.ending
}

func (l *lines) fill() {
	l.buffer, l.start = l.buffer[:copy(l.buffer, l.buffer[l.start:])], 0
	if len(l.buffer) == cap(l.buffer) {
		l.buffer = append(l.buffer, 0)[:len(l.buffer)]
	}
	n, err := l.in.Read(l.buffer[len(l.buffer):cap(l.buffer)])
	l.buffer, l.err = l.buffer[:len(l.buffer)+n], err
	if errors.Is(err, io.ErrUnexpectedEOF) {
		l.err, l.broken = io.EOF, true
	}
}
