package report

// Names come from the trace, so they can hold anything. This file keeps what a
// terminal or a browser would act on, rather than show, out of all output.

import (
	"fmt"
	"io"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf16"
	"unicode/utf8"
)

// Clean returns s with Go's escapes for all but its graphic characters.
func Clean(s string) string {
	var b strings.Builder
	for len(s) > 0 {
		r, size := utf8.DecodeRuneInString(s)
		if unicode.IsGraphic(r) && (r != utf8.RuneError || size > 1) {
			b.WriteRune(r)
		} else {
			b.WriteString(strings.Trim(strconv.Quote(s[:size]), `"`))
		}
		s = s[size:]
	}
	return b.String()
}

// CleanJSON returns a writer of JSON to w that escapes the characters which JSON
// lets stand and [Clean] does not. The meaning stays the same. Each write must
// consist of whole characters.
func CleanJSON(w io.Writer) io.Writer { return jsonCleaner{w} }

type jsonCleaner struct{ w io.Writer }

func (c jsonCleaner) Write(p []byte) (int, error) {
	const del = 0x7f
	var out []byte
	copied := 0
	for i, b := range p {
		if b < del || !utf8.RuneStart(b) {
			continue
		}
		r, size := utf8.DecodeRune(p[i:])
		if unicode.IsGraphic(r) {
			continue
		}
		out = append(out, p[copied:i]...)
		for _, unit := range utf16.AppendRune(nil, r) {
			out = fmt.Appendf(out, `\u%04x`, unit)
		}
		copied = i + size
	}
	if out == nil {
		return c.w.Write(p)
	}
	if _, err := c.w.Write(append(out, p[copied:]...)); err != nil {
		return 0, err
	}
	return len(p), nil
}
