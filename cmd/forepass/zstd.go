package main

import (
	"io"

	"github.com/klauspost/compress/zstd"

	"github.com/forepass/forepass/internal/text/textfile"
)

func init() {
	// The window is what zstd --long=27 needs, and bounds the memory that a file
	// can ask for. With one thread, the decoder needs no closing.
	textfile.Zstd = func(r io.Reader) (io.Reader, error) {
		return zstd.NewReader(r, zstd.WithDecoderConcurrency(1), zstd.WithDecoderMaxWindow(128<<20))
	}
}
