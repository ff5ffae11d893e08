// Package manual holds the README and the pages of docs/ to the code. Its tests fail on
// a link that leads nowhere, and on a fenced block that no test covers:
//
//	go, yaml, json, c  The block is part of a source file, a test's data or a script of
//	                   cmd/forepass/testdata/script, at any indentation. A line "// ..."
//	                   or "# ..." stands for lines that are left out.
//	text               A script compares it with real output, by "quoted $ROOT/PAGE 'START'",
//	                   where START begins the block. "..." stands for text that is left out.
//	                   Output in another language, such as json, may be covered so too.
//	sh                 Each command ends a line of such a script or of a file of .ci, as in
//	                   "exits 1 COMMAND" or "exec sh -c 'COMMAND'". "go run ./cmd/forepass"
//	                   counts as "forepass", and "$ROOT/" is ignored. A "go run", "go test" or
//	                   "forepass test" of a package in this tree may take too long for that;
//	                   its package, its flags and the tests that it names must then exist.
package manual

import (
	"fmt"
	"regexp"
	"strings"
)

// A Page is what can be checked of a Markdown file.
type Page struct {
	Blocks  []Block
	Links   []Link
	Anchors map[string]bool // of its headings, as GitHub makes them
}

// A Block is a block of code. One that is indented, and not fenced, has no language.
type Block struct {
	Line     int // where it opens
	Language string
	Text     string
}

// A Link is the target of a link or an image.
type Link struct {
	Line   int
	Target string
}

var (
	heading     = regexp.MustCompile(`^#+ +(.*)`)
	codeSpan    = regexp.MustCompile("`[^`]*`")
	linkTarget  = regexp.MustCompile(`\]\(([^)\s]*)[^)]*\)`)
	punctuation = regexp.MustCompile(`[^\pL\pN _-]`)
)

// Parse reads a page. It knows fences of backticks, headings with "#" and inline links.
func Parse(markdown string) (Page, error) {
	page := Page{Anchors: map[string]bool{}}
	var open *Block
	number, afterBlank := 0, true
	for line := range strings.Lines(markdown) {
		number++
		trimmed := strings.TrimSpace(line)
		language, isFence := strings.CutPrefix(trimmed, "```")
		switch {
		case open != nil && isFence:
			page.Blocks = append(page.Blocks, *open)
			open = nil
		case open != nil:
			open.Text += line
		case isFence:
			open = &Block{Line: number, Language: language}
		case afterBlank && trimmed != "" && strings.HasPrefix(line, "    "):
			page.Blocks = append(page.Blocks, Block{Line: number, Text: line})
		default:
			page.addProse(number, trimmed)
		}
		afterBlank = trimmed == ""
	}
	if open != nil {
		return Page{}, fmt.Errorf("the block at line %d is never closed", open.Line)
	}
	return page, nil
}

func (p *Page) addProse(number int, line string) {
	for _, match := range linkTarget.FindAllStringSubmatch(codeSpan.ReplaceAllString(line, ""), -1) {
		p.Links = append(p.Links, Link{Line: number, Target: match[1]})
	}
	title := heading.FindStringSubmatch(line)
	if title == nil {
		return
	}
	words := punctuation.ReplaceAllString(linkTarget.ReplaceAllString(title[1], ""), "")
	name := strings.ReplaceAll(strings.ToLower(words), " ", "-")
	anchor := name
	for n := 1; p.Anchors[anchor]; n++ {
		anchor = fmt.Sprintf("%s-%d", name, n)
	}
	p.Anchors[anchor] = true
}

// Quotation returns the first block that begins with start or, if start is empty,
// the first block of text.
func (p *Page) Quotation(start string) (Block, bool) {
	for _, block := range p.Blocks {
		if start == "" && block.Language != "text" {
			continue
		}
		if strings.HasPrefix(strings.TrimSpace(block.Text), start) {
			return block, true
		}
	}
	return Block{}, false
}

// Quotes returns an error unless the output has the block's lines, in their order.
func (b Block) Quotes(output string) error {
	for line := range strings.Lines(b.Text) {
		for part := range strings.SplitSeq(line, "...") {
			_, rest, found := strings.Cut(output, strings.TrimSpace(part))
			if !found {
				return fmt.Errorf("the output lacks this line, or has it earlier: %s", strings.TrimSpace(line))
			}
			output = rest
		}
	}
	return nil
}
