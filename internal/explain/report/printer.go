package report

import (
	"fmt"
	"strconv"
	"strings"
)

// width is the column at which prose is wrapped.
const width = 100

// A Printer builds text a line at a time. Whatever it is given, a line stays
// one line with no control characters.
type Printer struct {
	// Colour lets headings have it.
	Colour bool
	text   strings.Builder
}

// String returns the text so far.
func (p *Printer) String() string { return p.text.String() }

// Line adds a line.
func (p *Printer) Line(format string, args ...any) {
	p.text.WriteString(strings.TrimRight(Clean(fmt.Sprintf(format, args...)), " "))
	p.text.WriteByte('\n')
}

// Heading adds a line that stands out, as good news or as bad.
func (p *Printer) Heading(good bool, format string, args ...any) {
	if !p.Colour {
		p.Line(format, args...)
		return
	}
	code := "\x1b[1;31m"
	if good {
		code = "\x1b[1;32m"
	}
	p.text.WriteString(code + Clean(fmt.Sprintf(format, args...)) + "\x1b[0m\n")
}

// Prose adds text wrapped to the width, each line after the indent.
func (p *Printer) Prose(indent, text string) {
	line := ""
	for word := range strings.FieldsSeq(Clean(text)) {
		if line != "" && len(indent)+len(line)+len(word) >= width {
			p.Line("%s%s", indent, line)
			line = ""
		}
		line += word + " "
	}
	p.Line("%s%s", indent, line)
}

// Count returns a number with its noun, as in "1 write" or "1,200 writes".
func Count(n int, noun string) string {
	digits := strconv.Itoa(n)
	for i := len(digits) - 3; i > 0; i -= 3 {
		digits = digits[:i] + "," + digits[i:]
	}
	if n != 1 {
		noun += "s"
	}
	return digits + " " + noun
}
