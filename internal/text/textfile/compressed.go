package textfile

import (
	"bufio"
	"compress/gzip"
	"encoding/binary"
	"errors"
	"io"
	"strings"
)

// Zstd decompresses zstd. The command sets it, so that a user's tests need not
// import a decompressor.
var Zstd func(io.Reader) (io.Reader, error)

const (
	gzipMagic = "\x1f\x8b"
	zstdMagic = "\x28\xb5\x2f\xfd"
)

var errTrailing = errors.New("the compressed data is followed by bytes that are neither more of it nor zeros")

// decompress returns the content of in, which need not be compressed.
func decompress(in *bufio.Reader) (io.Reader, error) {
	switch {
	case startsWith(in, gzipMagic):
		members := &gzipMembers{in: in}
		return &padded{content: members, in: in, magic: gzipMagic}, members.open()
	case startsWith(in, zstdMagic) || startsSkippable(in):
		if Zstd == nil {
			return nil, errors.New("only the forepass command reads zstd; unpack the file, or use gzip")
		}
		content, err := Zstd(&zstdFrames{in: in})
		return &padded{content: content, in: in, magic: zstdMagic}, err
	default:
		return in, nil
	}
}

// padded reads a compressed stream that may be followed by zeros, as tapes and
// block devices leave them. Anything else after it is an error, since it may be
// text that would be lost.
type padded struct {
	content io.Reader // takes no more from in than the stream
	in      *bufio.Reader
	magic   string
}

func (r *padded) Read(p []byte) (int, error) {
	n, err := r.content.Read(p)
	if errors.Is(err, io.EOF) {
		err = r.skipPadding()
	}
	return n, err
}

// skipPadding returns [io.EOF] if only zeros are left.
func (r *padded) skipPadding() error {
	if rest, _ := r.in.Peek(len(r.magic)); len(rest) > 0 && strings.HasPrefix(r.magic, string(rest)) {
		return io.ErrUnexpectedEOF // another stream was begun
	}
	for {
		b, err := r.in.ReadByte()
		if err != nil {
			return err
		}
		if b != 0 {
			return errTrailing
		}
	}
}

// gzipMembers decompresses one gzip member after another, and ends ahead of the
// first byte that starts none.
type gzipMembers struct {
	in     *bufio.Reader
	member gzip.Reader
}

func (r *gzipMembers) open() error {
	err := r.member.Reset(r.in)
	r.member.Multistream(false)
	return err
}

func (r *gzipMembers) Read(p []byte) (int, error) {
	for {
		n, err := r.member.Read(p)
		switch {
		case !errors.Is(err, io.EOF):
			return n, err
		case n > 0:
			return n, nil // without waiting to see what follows
		case !startsWith(r.in, gzipMagic):
			return 0, io.EOF
		}
		if err := r.open(); err != nil {
			return 0, err
		}
	}
}

// zstdFrames passes on zstd frames as they are, and ends ahead of the first byte
// that starts none. A frame does not state its length, so this follows it part
// by part: a header, blocks, and perhaps a checksum (RFC 8878, section 3.1).
type zstdFrames struct {
	in       *bufio.Reader
	left     int64 // bytes of the current part
	inFrame  bool  // a block comes next
	checksum int64 // bytes after the frame's last block
}

func (r *zstdFrames) Read(p []byte) (int, error) {
	if r.left == 0 {
		r.left = r.nextPart()
	}
	if r.left == 0 {
		return 0, io.EOF
	}
	n, err := r.in.Read(p[:min(int64(len(p)), r.left)])
	r.left -= int64(n)
	return n, err
}

// nextPart returns the length of the part that comes next, or 0 if none does.
func (r *zstdFrames) nextPart() int64 {
	switch {
	case r.inFrame:
		return r.block()
	case startsWith(r.in, zstdMagic):
		return r.frameHeader()
	case startsSkippable(r.in):
		return 8 + int64(r.peekNumber(8)>>32)
	default:
		return 0
	}
}

func (r *zstdFrames) frameHeader() int64 {
	descriptor := r.peekNumber(5) >> 32
	r.inFrame = true
	r.checksum = 4 * int64(descriptor>>2&1)
	singleSegment := int64(descriptor >> 5 & 1)
	window := 1 - singleSegment
	dictionary := [...]int64{0, 1, 2, 4}[descriptor&3]
	contentSize := [...]int64{singleSegment, 2, 4, 8}[descriptor>>6]
	return 5 + window + dictionary + contentSize
}

func (r *zstdFrames) block() int64 {
	const repeatedByte = 1 // the type of block whose size is that of its output
	header := r.peekNumber(3)
	size := int64(header >> 3)
	if header>>1&3 == repeatedByte {
		size = 1
	}
	if last := header&1 != 0; last {
		r.inFrame = false
		size += r.checksum
	}
	return 3 + size
}

// peekNumber returns the next n bytes as a little-endian number. Those past the
// end count as zero: it is the decompressor that reports a frame as cut off.
func (r *zstdFrames) peekNumber(n int) uint64 {
	var number [8]byte
	next, _ := r.in.Peek(n)
	copy(number[:], next)
	return binary.LittleEndian.Uint64(number[:])
}

// startsSkippable reports whether a zstd frame without content comes next.
func startsSkippable(in *bufio.Reader) bool {
	next, _ := in.Peek(4)
	return len(next) == 4 && next[0]>>4 == 5 && string(next[1:]) == "\x2a\x4d\x18"
}
