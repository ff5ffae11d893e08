package textfile

import (
	"bufio"
	"encoding/binary"
	"errors"
	"io"
	"unicode/utf16"
	"unicode/utf8"
)

const byteOrderMark = "\ufeff"

// toUTF8 returns the text of in as UTF-8 without a byte-order mark.
func toUTF8(in *bufio.Reader) (io.Reader, error) {
	start, err := in.Peek(4)
	if len(start) == 0 && !errors.Is(err, io.EOF) {
		return nil, err
	}
	// Without a mark, UTF-16 shows in the zero half of a first ASCII character.
	wide := len(start) >= 2
	switch {
	case string(start) == "\xff\xfe\x00\x00" || len(start) == 4 && string(start[:2]) == "\x00\x00" && start[3] != 0:
		return nil, errors.New("the text is in UTF-32: save it as UTF-8")
	case wide && (string(start[:2]) == "\xff\xfe" || start[0] != 0 && start[1] == 0):
		in = bufio.NewReader(&sticky{in: &utf16Reader{in, binary.LittleEndian}})
	case wide && (string(start[:2]) == "\xfe\xff" || start[0] == 0 && start[1] != 0):
		in = bufio.NewReader(&sticky{in: &utf16Reader{in, binary.BigEndian}})
	}
	for startsWith(in, byteOrderMark) {
		_, _ = in.Discard(len(byteOrderMark)) // it is in the buffer
	}
	return in, nil
}

type utf16Reader struct {
	in    *bufio.Reader
	order binary.ByteOrder
}

// Read needs room for a character, which the bufio.Reader around it has. It
// waits for the first character only.
func (r *utf16Reader) Read(p []byte) (int, error) {
	const surrogatePair = 4 // bytes
	out := p[:0]
	for len(out)+utf8.UTFMax <= len(p) && (len(out) == 0 || r.in.Buffered() >= surrogatePair) {
		c, err := r.character()
		if err != nil {
			return len(out), err
		}
		out = utf8.AppendRune(out, c)
	}
	return len(out), nil
}

func (r *utf16Reader) character() (rune, error) {
	first, err := r.unit()
	if err != nil || !utf16.IsSurrogate(first) {
		return first, err
	}
	second, err := r.unit()
	if errors.Is(err, io.EOF) {
		return 0, io.ErrUnexpectedEOF
	}
	if err != nil {
		return 0, err
	}
	c := utf16.DecodeRune(first, second)
	if c == utf8.RuneError {
		return 0, errors.New("the text is not valid UTF-16")
	}
	return c, nil
}

func (r *utf16Reader) unit() (rune, error) {
	var pair [2]byte
	_, err := io.ReadFull(r.in, pair[:])
	return rune(r.order.Uint16(pair[:])), err
}
