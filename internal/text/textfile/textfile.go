// Package textfile reads text as people and their tools save it: compressed or
// not, in UTF-8 or UTF-16, with or without a byte-order mark. Each is known by
// its content, and never by a file's name.
package textfile

import (
	"bufio"
	"bytes"
	"compress/gzip"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"os"
	"unicode/utf16"
	"unicode/utf8"
)

// Zstd decompresses zstd. The command sets it, so that a user's tests need not
// import a decompressor.
var Zstd func(io.Reader) (io.Reader, error)

// NewReader returns the text in r as UTF-8. Compressed or UTF-16 text that is
// cut off ends with [io.ErrUnexpectedEOF].
func NewReader(r io.Reader) (_ io.Reader, err error) {
	in := bufio.NewReader(r)
	start, _ := in.Peek(4) // a later read gets the error
	switch {
	case bytes.HasPrefix(start, []byte("\x1f\x8b")):
		r, err = gzip.NewReader(in)
	case string(start) != "\x28\xb5\x2f\xfd" && (len(start) < 4 || start[0]>>4 != 5 || string(start[1:]) != "\x2a\x4d\x18"):
		return decode(in) // neither a zstd frame nor a skippable one
	case Zstd == nil:
		err = errors.New("only the forepass command reads zstd; unpack the file, or use gzip")
	default:
		r, err = Zstd(in)
	}
	if err != nil {
		return nil, fmt.Errorf("decompressing: %w", err)
	}
	return decode(bufio.NewReader(r))
}

func decode(in *bufio.Reader) (io.Reader, error) {
	start, err := in.Peek(4)
	if len(start) == 0 && !errors.Is(err, io.EOF) {
		return nil, err
	}
	has := func(prefix string) bool { return bytes.HasPrefix(start, []byte(prefix)) }
	// Without a mark, UTF-16 shows in the zero half of a first ASCII character.
	switch wide := len(start) >= 2; {
	case has("\xff\xfe\x00\x00") || has("\x00\x00") && len(start) == 4 && start[3] != 0:
		return nil, errors.New("the text is in UTF-32: save it as UTF-8")
	case has("\xff\xfe") || wide && start[0] != 0 && start[1] == 0:
		in = bufio.NewReader(&utf16Reader{in: in, order: binary.LittleEndian})
	case has("\xfe\xff") || wide && start[0] == 0 && start[1] != 0:
		in = bufio.NewReader(&utf16Reader{in: in, order: binary.BigEndian})
	}
	for {
		if start, _ := in.Peek(3); string(start) != "\ufeff" {
			return in, nil
		}
		_, _ = in.Discard(3) // they are in the buffer
	}
}

type utf16Reader struct {
	in    *bufio.Reader
	order binary.ByteOrder
}

// Read needs room for a character, which the bufio.Reader around it has.
func (r *utf16Reader) Read(p []byte) (int, error) {
	out := p[:0]
	for len(out)+utf8.UTFMax <= len(p) && (len(out) == 0 || r.in.Buffered() >= 4) {
		c, err := r.unit()
		if err == nil && utf16.IsSurrogate(c) {
			var low rune
			if low, err = r.unit(); errors.Is(err, io.EOF) {
				err = io.ErrUnexpectedEOF
			} else if c = utf16.DecodeRune(c, low); err == nil && c == utf8.RuneError {
				err = errors.New("the text is not valid UTF-16")
			}
		}
		if err != nil {
			return len(out), err
		}
		out = utf8.AppendRune(out, c)
	}
	return len(out), nil
}

func (r *utf16Reader) unit() (rune, error) {
	var pair [2]byte
	_, err := io.ReadFull(r.in, pair[:])
	return rune(r.order.Uint16(pair[:])), err
}

// maxSmall is the size of the longest text that ReadAll takes.
const maxSmall = 1 << 20

// ReadAll returns the whole of a short text, such as a spec. The name is for
// errors.
func ReadAll(r io.Reader, name string) ([]byte, error) {
	r, err := NewReader(r)
	var text []byte
	if err == nil {
		text, err = io.ReadAll(io.LimitReader(r, maxSmall+1))
	}
	if len(text) > maxSmall {
		err = fmt.Errorf("the file is longer than the limit of %d bytes", maxSmall)
	}
	if err != nil {
		return nil, fmt.Errorf("%s:%d: %w", name, 1+bytes.Count(text, []byte("\n")), err)
	}
	return text, nil
}

// ReadFile is ReadAll for a file.
func ReadFile(path string) ([]byte, error) {
	f, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer f.Close()
	return ReadAll(f, path)
}
