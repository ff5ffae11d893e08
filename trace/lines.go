package trace

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"
)

// lines splits text into lines without copying them.
type lines struct {
	in     io.Reader
	buffer []byte
	start  int    // of what has not been returned
	origin Origin // of the last line returned
	err    error  // what in gave after the bytes in buffer
	ending byte   // '\n' or '\r', or 0 until the first line has shown which

	unterminated bool // the last line returned was the last, and had no newline
	cutOff       bool // the compressed or UTF-16 text was cut off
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
			n = len(rest)
			l.start += n
			l.unterminated = true
		}
		l.origin.Line++
		if line := rest[:n]; !isBlank(line) {
			return line, nil
		}
	}
}

func isBlank(line []byte) bool {
	return len(line) == 0 || line[0] != '{' && len(bytes.TrimSpace(line)) == 0
}

// newline returns the byte that ends lines, as the first line shows it.
func (l *lines) newline(rest []byte) byte {
	if l.ending == 0 {
		l.ending = firstEnding(rest)
	}
	return cmp.Or(l.ending, '\n')
}

// firstEnding returns '\n' if the first line of text ends in LF or CRLF, '\r' if
// it ends in CR alone, and 0 if text is too short to tell.
func firstEnding(text []byte) byte {
	i := bytes.IndexAny(text, "\r\n")
	if i < 0 {
		return 0
	}
	switch after := bytes.TrimLeft(text[i:], "\r"); {
	case len(after) == 0:
		return 0
	case after[0] == '\n':
		return '\n'
	default:
		return '\r'
	}
}

// fill drops the lines that have been returned, and reads once.
func (l *lines) fill() {
	kept := copy(l.buffer, l.buffer[l.start:])
	l.buffer = slices.Grow(l.buffer[:kept], 1)
	l.start = 0
	n, err := l.in.Read(l.buffer[kept:cap(l.buffer)])
	l.buffer = l.buffer[:kept+n]
	l.err = err
	if errors.Is(err, io.ErrUnexpectedEOF) {
		l.err = io.EOF
		l.cutOff = true
	}
}
