package textfile_test

import (
	"bytes"
	"compress/gzip"
	"encoding/binary"
	"errors"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"testing/iotest"
	"unicode/utf16"

	"github.com/klauspost/compress/zstd"

	"github.com/forepass/forepass/internal/text/textfile"
)

const text = "key: é 🌳\nnext: null\n"

func init() {
	textfile.Zstd = func(r io.Reader) (io.Reader, error) { return zstd.NewReader(r, zstd.WithDecoderConcurrency(1)) }
}

func pack(t *testing.T, s string, open func(io.Writer) (io.WriteCloser, error)) string {
	t.Helper()
	var packed bytes.Buffer
	w, err := open(&packed)
	if err != nil {
		t.Fatal(err)
	}
	_, err = io.WriteString(w, s)
	if err := errors.Join(err, w.Close()); err != nil {
		t.Fatal(err)
	}
	return packed.String()
}

func zstdWith(option zstd.EOption) func(io.Writer) (io.WriteCloser, error) {
	return func(w io.Writer) (io.WriteCloser, error) {
		return zstd.NewWriter(w, option, zstd.WithEncoderLevel(zstd.SpeedFastest), zstd.WithEncoderConcurrency(1))
	}
}

var packers = map[string]func(io.Writer) (io.WriteCloser, error){
	"gzip":                  func(w io.Writer) (io.WriteCloser, error) { return gzip.NewWriter(w), nil },
	"zstd":                  zstdWith(zstd.WithEncoderCRC(true)),
	"zstd without checksum": zstdWith(zstd.WithEncoderCRC(false)), // it may itself end in zeros
	"zstd in one segment":   zstdWith(zstd.WithSingleSegment(true)),
	"zstd with skippables":  zstdWith(zstd.WithEncoderPadding(64)),
}

func wide(s string, order binary.AppendByteOrder) string {
	var b []byte
	for _, unit := range utf16.Encode([]rune(s)) {
		b = order.AppendUint16(b, unit)
	}
	return string(b)
}

func read(in io.Reader) (string, error) {
	r, err := textfile.NewReader(in)
	if err != nil {
		return "", err
	}
	got, err := io.ReadAll(r)
	return string(got), err
}

func TestEncodings(t *testing.T) {
	for name, file := range map[string]string{
		"UTF-8":            text,
		"marked UTF-8":     "\ufeff" + text,
		"UTF-16LE":         wide(text, binary.LittleEndian),
		"marked UTF-16LE":  wide("\ufeff"+text, binary.LittleEndian),
		"UTF-16BE":         wide(text, binary.BigEndian),
		"marked UTF-16BE":  wide("\ufeff"+text, binary.BigEndian),
		"UTF-16LE in gzip": pack(t, wide("\ufeff"+text, binary.LittleEndian), packers["gzip"]),
	} {
		if got, err := read(iotest.OneByteReader(strings.NewReader(file))); got != text || err != nil {
			t.Errorf("%s: got %q, %v", name, got, err)
		}
	}
}

func TestZerosMayFollowCompressedData(t *testing.T) {
	parts := []string{text, "", strings.Repeat("\x00", 300_000), strings.Repeat(text, 20_000), text + "\x00"}
	for name, packer := range packers {
		var file string
		for _, part := range parts {
			file += pack(t, part, packer)
		}
		for _, zeros := range []int{0, 1, 3, 4, 10, 10_000} {
			got, err := read(strings.NewReader(file + strings.Repeat("\x00", zeros)))
			if got != strings.Join(parts, "") || err != nil {
				t.Errorf("%s and %d zeros: got %d bytes, %v", name, zeros, len(got), err)
			}
		}
	}
}

func TestNothingElseMayFollowCompressedData(t *testing.T) {
	for name, packer := range packers {
		for _, content := range []string{text, "x"} {
			file := pack(t, content, packer)
			for _, rest := range []string{"\n", text, "\x00\x00x", strings.Repeat("\x00", 10_000) + file} {
				got, err := read(strings.NewReader(file + rest))
				if got != content || err == nil || !strings.Contains(err.Error(), "is followed by bytes") {
					t.Errorf("%s and %.20q: got %q, %v", name, rest, got, err)
				}
			}
		}
	}
}

func TestEveryCutIsNoticed(t *testing.T) {
	for _, name := range []string{"gzip", "zstd"} {
		file := pack(t, text, packers[name])
		for n := 1; n < len(file); n++ {
			got, err := read(strings.NewReader(file + file[:n]))
			if !strings.HasPrefix(got, text) || !errors.Is(err, io.ErrUnexpectedEOF) {
				t.Errorf("%s, cut %d bytes into a second stream: got %q, %v", name, n, got, err)
			}
		}
	}
}

func TestAnErrorIsNotLostInLookingAhead(t *testing.T) {
	_, err := read(iotest.TimeoutReader(iotest.OneByteReader(strings.NewReader(text))))
	if !errors.Is(err, iotest.ErrTimeout) {
		t.Errorf("got %v", err)
	}
}

func TestReadFileNamesLineAndCause(t *testing.T) {
	path := filepath.Join(t.TempDir(), "spec.yaml")
	for file, want := range map[string]string{
		"\xff\xfe\x00\x00a\x00\x00\x00":                   ":1: the text is in UTF-32",
		wide(text, binary.LittleEndian) + "\x00\xd8a\x00": ":3: the text is not valid UTF-16",
		wide(text, binary.LittleEndian) + "\x00\xd8":      ":3: unexpected EOF",
		text + strings.Repeat(" ", 1<<20):                 ":3: the file is longer than the limit",
		"\x1f\x8bthis is not the header of a gzip member": ":1: decompressing: gzip: invalid header",
	} {
		if err := os.WriteFile(path, []byte(file), 0o600); err != nil {
			t.Fatal(err)
		}
		if _, err := textfile.ReadFile(path); err == nil || !strings.HasPrefix(err.Error(), path+want) {
			t.Errorf("%.20q: got %v, want %s", file, err, want)
		}
	}
}
