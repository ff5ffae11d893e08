// Package textfile reads text as people and their tools save it: compressed or
// not, in UTF-8 or UTF-16, with or without a byte-order mark. Each is known by
// its content, and never by a file's name.
package textfile

import (
	"bufio"
	"bytes"
	"fmt"
	"io"
	"os"
)

// NewReader returns the text in r as UTF-8. Compressed or UTF-16 text that is
// cut off ends with [io.ErrUnexpectedEOF].
func NewReader(r io.Reader) (io.Reader, error) {
	content, err := decompress(bufio.NewReader(&sticky{in: r}))
	if err != nil {
		return nil, fmt.Errorf("decompressing: %w", err)
	}
	return toUTF8(bufio.NewReader(&sticky{in: content}))
}

// startsWith reports whether prefix comes next. It leaves an error to the next read.
func startsWith(in *bufio.Reader, prefix string) bool {
	next, _ := in.Peek(len(prefix))
	return string(next) == prefix
}

// sticky repeats a reader's first error, which a look ahead would otherwise use up.
type sticky struct {
	in  io.Reader
	err error
}

func (r *sticky) Read(p []byte) (n int, err error) {
	if r.err == nil {
		n, r.err = r.in.Read(p)
	}
	return n, r.err
}

// maxFile is the size of the longest text that ReadFile takes.
const maxFile = 1 << 20

// ReadFile returns the whole of a short text, such as a spec.
func ReadFile(path string) ([]byte, error) {
	f, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer f.Close()
	text, err := readAll(f)
	if err != nil {
		return nil, fmt.Errorf("%s:%d: %w", path, 1+bytes.Count(text, []byte("\n")), err)
	}
	return text, nil
}

// readAll returns with an error the text that came before it.
func readAll(r io.Reader) ([]byte, error) {
	r, err := NewReader(r)
	if err != nil {
		return nil, err
	}
	text, err := io.ReadAll(io.LimitReader(r, maxFile+1))
	if len(text) > maxFile {
		return text, fmt.Errorf("the file is longer than the limit of %d bytes", maxFile)
	}
	return text, err
}
