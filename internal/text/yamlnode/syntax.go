package yamlnode

import (
	"errors"
	"fmt"
	"io"
	"regexp"
	"sort"
	"strings"
	"unicode"
	"unicode/utf8"

	"gopkg.in/yaml.v3"
)

// This file finds the line of a syntax error. The library names the line at
// which the enclosing block starts, or the one before it, or none. So we parse
// prefixes of the file, and take two lines from them:
//
//	1  a: 1
//	2  b: [x, y    the longest valid prefix ends before it: the fault starts here
//	3  c: 2
//	4  d: 3        the shortest prefix with the file's error ends here: it is noticed here
//
// They are one line unless a bracket or a quote is open.

// lines are the lines of a file, each with its ending. They count from 1.
type lines []string

var linePattern = regexp.MustCompile(`[^\r\n]*(\r\n?|\n)|[^\r\n]+`)

func splitLines(text string) lines { return linePattern.FindAllString(text, -1) }

func (l lines) at(n int) string { return l[n-1] }

func (l lines) through(n int) string { return strings.Join(l[:n], "") }

func (l lines) indent(n int) int { return len(l.at(n)) - len(strings.TrimLeft(l.at(n), " ")) }

// blank reports whether line n holds at most a comment.
func (l lines) blank(n int) bool {
	text := strings.TrimSpace(l.at(n))
	return text == "" || text[0] == '#'
}

// above returns the last line before n that is not blank, or 0.
func (l lines) above(n int) int {
	n--
	for n > 0 && l.blank(n) {
		n--
	}
	return n
}

// checkCharacters finds what the library would reject without saying where.
func checkCharacters(file, text string) error {
	for i, line := range splitLines(text) {
		for column := 1; line != ""; column++ {
			r, size := utf8.DecodeRuneInString(line)
			if r == utf8.RuneError && size == 1 {
				return fmt.Errorf("%s:%d:%d: the byte %#x is not UTF-8: save the file as UTF-8", file, i+1, column, line[0])
			}
			if unicode.IsControl(r) && !strings.ContainsRune("\t\r\n", r) {
				return fmt.Errorf("%s:%d:%d: the control character %U is not allowed", file, i+1, column, r)
			}
			line = line[size:]
		}
	}
	return nil
}

var libraryPrefix = regexp.MustCompile(`^yaml: (line \d+: )?`)

// syntaxError words the library's error for text, which is not valid YAML.
func syntaxError(file, text string, err error) error {
	problem := libraryPrefix.ReplaceAllString(err.Error(), "")
	line, hint := splitLines(strings.TrimPrefix(text, "\ufeff")).blame(problem)
	if strings.Contains(text, "\u00a0") {
		hint = "the file has no-break spaces, which YAML does not take for spaces"
	}
	if hint != "" {
		problem += " (" + hint + ")"
	}
	return fmt.Errorf("%s:%d: broken YAML: %s", file, line, problem)
}

// blame returns the line to correct, and what to look for there if it can tell.
func (l lines) blame(problem string) (line int, hint string) {
	noticed := l.noticed()
	start := l.start(noticed)
	above := l.above(noticed)
	switch {
	case start < noticed && strings.Contains(problem, "','") && l.nested(start, noticed):
		return noticed, fmt.Sprintf("inside the brackets that open on line %d", start)
	case start < noticed:
		return start, fmt.Sprintf("noticed on line %d: is a bracket or a quote left open here?", noticed)
	case strings.Contains(problem, "end of stream"):
		return noticed, "a quote is left open"
	case strings.HasPrefix(strings.TrimLeft(l.at(noticed), " "), "\t"):
		return noticed, "the line is indented with a tab, and YAML takes only spaces"
	case above == 0 || !blockProblem.MatchString(problem):
		return noticed, ""
	case l.lacksColon(above, noticed):
		return above, fmt.Sprintf("noticed on line %d: does a name here lack its colon, or the space after it?", noticed)
	case l.indent(noticed) != l.indent(above):
		return noticed, l.compareIndents(noticed)
	default:
		return noticed, ""
	}
}

var (
	// blockProblem matches what the library says of a line that fits no block.
	blockProblem = regexp.MustCompile(`^mapping values|^block sequence entries|expected (key|'-'|<document start>)`)
	colon        = regexp.MustCompile(`:(\s|$)`)
	firstWord    = regexp.MustCompile(`^ *(- +)?\w`)
)

// lacksColon reports whether line n has a word, but no colon, where it could
// be a member of the mapping that line next belongs to, or the name of it.
func (l lines) lacksColon(n, next int) bool {
	lead := firstWord.FindString(l.at(n))
	text, _, _ := strings.Cut(l.at(n), " #")
	return lead != "" && len(lead)-1 <= l.indent(next) && !colon.MatchString(text)
}

// compareIndents names the lines above n whose indentation is the nearest to its
// own on either side. If one is the first of its block, it may be the wrong one.
func (l lines) compareIndents(n int) string {
	deeper := 0
	outer := l.above(n)
	for outer > 0 && l.indent(outer) > l.indent(n) {
		if deeper == 0 || l.indent(outer) < l.indent(deeper) {
			deeper = outer
		}
		outer = l.above(outer)
	}
	hint := fmt.Sprintf("this line is indented by %d", l.indent(n))
	for _, other := range []int{deeper, outer} {
		if other > 0 {
			hint += fmt.Sprintf(", line %d by %d", other, l.indent(other))
		}
	}
	return hint
}

// noticed returns the first line after which nothing can avert the file's error.
func (l lines) noticed() int {
	want := problemIn(l.through(len(l)))
	return 1 + sort.Search(len(l)-1, func(i int) bool {
		// To end inside brackets is an error too, but one that a comma changes.
		prefix := l.through(i + 1)
		return problemIn(prefix) == want && problemIn(prefix+",") == want
	})
}

// start returns the line after the longest valid prefix that ends before the
// line noticed. If that is too far back to find quickly, it returns noticed.
func (l lines) start(noticed int) int {
	budget := 4 << 20 // bytes to parse
	for n := noticed; budget > 0; n-- {
		prefix := l.through(n - 1)
		if problemIn(prefix) == "" {
			return n
		}
		budget -= len(prefix)
	}
	return noticed
}

// nested reports whether the lines after first, through last, are indented more
// than it, as those between brackets are when the writer meant them to be.
func (l lines) nested(first, last int) bool {
	for n := first + 1; n <= last; n++ {
		if !l.blank(n) && l.indent(n) <= l.indent(first) {
			return false
		}
	}
	return true
}

// problemIn returns the library's error for text, or "" if it has none.
func problemIn(text string) string {
	// For a block that starts on the first line, the library names another line,
	// which would differ from prefix to prefix.
	d := yaml.NewDecoder(strings.NewReader("\n" + text))
	for {
		err := d.Decode(new(yaml.Node))
		if errors.Is(err, io.EOF) {
			return ""
		}
		if err != nil {
			return err.Error()
		}
	}
}
