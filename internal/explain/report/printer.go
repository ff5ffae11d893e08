package report

import (
	"fmt"
	"strconv"
	"strings"
)

const (
	// width is the column at which prose is wrapped.
	width = 100
	// Widest is the column within which what cannot be wrapped tries to stay.
	Widest = 120
)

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
func (p *Printer) Prose(indent, text string) { p.Words(indent, indent, strings.Fields(Clean(text))) }

// Item adds text wrapped to the width, to the right of a label.
func (p *Printer) Item(label, text string) {
	p.Words(label, strings.Repeat(" ", len(label)), strings.Fields(Clean(text)))
}

// Words adds words, which may have spaces in them, on as many lines as the width asks
// for. The first line begins with first, and the others with rest.
func (p *Printer) Words(first, rest string, words []string) {
	indent, line := first, ""
	for _, word := range words {
		if line != "" && len(indent)+len(line)+len(word) >= width {
			p.Line("%s%s", indent, line)
			indent, line = rest, ""
		}
		line += word + " "
	}
	p.Line("%s%s", indent, line)
}

// Number returns n with commas, as in "1,200".
func Number(n int) string {
	digits := strconv.Itoa(n)
	for i := len(digits) - 3; i > 0; i -= 3 {
		digits = digits[:i] + "," + digits[i:]
	}
	return digits
}

// Count returns a number with its noun, as in "1 write" or "1,200 writes".
func Count(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return Number(n) + " " + noun
}

// List joins items as in "a, b and c". Of a long list it names only the first most, as
// in "a, b and 7 more".
func List(items []string, most int) string {
	if len(items) > most+1 {
		items = append(items[:most:most], Number(len(items)-most)+" more")
	}
	last := len(items) - 1
	if last < 1 {
		return strings.Join(items, "")
	}
	return strings.Join(items[:last], ", ") + " and " + items[last]
}

// Clip shortens text to at most n characters, of which the last three are then dots.
func Clip(text string, n int) string {
	if runes := []rune(text); len(runes) > n {
		return string(runes[:n-3]) + "..."
	}
	return text
}
