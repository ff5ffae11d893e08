package manual

import (
	"errors"
	"fmt"
	"io/fs"
	"path"
	"regexp"
	"slices"
	"strings"
)

const scriptDir = "cmd/forepass/testdata/script"

// extensions gives, for a language, the kinds of file that a block may be part of.
var extensions = map[string][]string{
	"go":   {".go", ".txtar"},
	"yaml": {".yaml", ".txtar"},
	"json": {".json", ".jsonl", ".txtar"},
	"c":    {".c"},
}

// A Tree is a checkout, against which pages are checked.
type Tree struct {
	files   fs.FS
	sources map[string][]string // the files' contents, by extension
	lines   []string            // the commands of the scripts and of CI
}

// Load reads a checkout.
func Load(files fs.FS) (*Tree, error) {
	tree := &Tree{files: files, sources: map[string][]string{}}
	for _, kinds := range extensions {
		for _, extension := range kinds {
			tree.sources[extension] = nil
		}
	}
	err := fs.WalkDir(files, ".", func(name string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil:
			return err
		case entry.IsDir() && (name == ".git" || name == "docs"):
			return fs.SkipDir
		case entry.IsDir():
			return nil
		}
		return tree.add(name)
	})
	return tree, err
}

func (t *Tree) add(name string) error {
	extension := path.Ext(name)
	_, isSource := t.sources[extension]
	isScript := path.Dir(name) == scriptDir || path.Dir(name) == ".ci"
	if !isSource && !isScript {
		return nil
	}
	data, err := fs.ReadFile(t.files, name)
	if err != nil {
		return err
	}
	if isSource {
		t.sources[extension] = append(t.sources[extension], string(data))
	}
	if isScript {
		script, _, _ := strings.Cut(string(data), "\n-- ")
		t.lines = append(t.lines, commands(script)...)
	}
	return nil
}

// Check returns an error for each block of a page that no test covers, and for each
// relative link that leads nowhere.
func (t *Tree) Check(name string) []error {
	page, err := t.page(name)
	if err != nil {
		return []error{fmt.Errorf("%s: %w", name, err)}
	}
	var faults []error
	note := func(line int, err error) {
		if err != nil {
			faults = append(faults, fmt.Errorf("%s:%d: %w", name, line, err))
		}
	}
	quoted := t.quotations(name, page)
	for _, block := range page.Blocks {
		if !slices.Contains(quoted, block) {
			note(block.Line, t.checkBlock(name, block))
		}
	}
	for _, link := range page.Links {
		note(link.Line, t.checkLink(name, link.Target))
	}
	return faults
}

func (t *Tree) page(name string) (Page, error) {
	data, err := fs.ReadFile(t.files, name)
	if err != nil {
		return Page{}, err
	}
	return Parse(string(data))
}

// quotations returns the blocks of a page that scripts compare with real output.
func (t *Tree) quotations(name string, page Page) []Block {
	var blocks []Block
	for _, line := range t.lines {
		start, quotes := strings.CutPrefix(line, "quoted "+name)
		block, found := page.Quotation(strings.Trim(start, " '"))
		if quotes && found {
			blocks = append(blocks, block)
		}
	}
	return blocks
}

func (t *Tree) checkBlock(name string, block Block) error {
	switch block.Language {
	case "text":
		return fmt.Errorf("no script in %s has \"quoted $ROOT/%s 'START'\" for this output", scriptDir, name)
	case "sh":
		var faults []error
		for _, command := range commands(block.Text) {
			faults = append(faults, t.checkCommand(command))
		}
		return errors.Join(faults...)
	}
	kinds, known := extensions[block.Language]
	if !known {
		return errors.New("a block must be fenced, and marked go, yaml, json, c, sh or text")
	}
	for _, extension := range kinds {
		if slices.ContainsFunc(t.sources[extension], block.isPartOf) {
			return nil
		}
	}
	return fmt.Errorf("this block is part of no %s file", strings.Join(kinds, " or "))
}

var omission = regexp.MustCompile(`(?m)^\s*(//|#) \.\.\.\n`)

// isPartOf reports whether the file has each piece of the block, in their order.
func (b Block) isPartOf(file string) bool {
	for _, piece := range omission.Split(b.Text, -1) {
		rest, found := cutLines(file, strings.Trim(piece, "\n"))
		if !found {
			return false
		}
		file = rest
	}
	return true
}

// cutLines finds the lines of a piece in a file, all indented alike, and returns what follows.
func cutLines(file, piece string) (rest string, found bool) {
	first, _, _ := strings.Cut(piece, "\n")
	if piece == "" || !strings.Contains(file, first) {
		return file, piece == ""
	}
	for line := range strings.Lines(file) {
		indent, starts := strings.CutSuffix(line, first+"\n")
		if starts && strings.TrimSpace(indent) == "" {
			rest, found = strings.CutPrefix(file, indented(piece+"\n", indent))
		}
		if found {
			return rest, true
		}
		file = file[len(line):]
	}
	return "", false
}

func indented(text, indent string) string {
	var out strings.Builder
	for line := range strings.Lines(text) {
		if line != "\n" {
			out.WriteString(indent)
		}
		out.WriteString(line)
	}
	return out.String()
}

func (t *Tree) checkLink(from, target string) error {
	if strings.Contains(target, "://") {
		return nil
	}
	file, anchor, hasAnchor := strings.Cut(target, "#")
	name := from
	if file != "" {
		name = path.Join(path.Dir(from), file)
	}
	_, err := fs.Stat(t.files, name)
	if err != nil {
		return fmt.Errorf("the link to %s leads to no file", target)
	}
	if !hasAnchor {
		return nil
	}
	page, err := t.page(name)
	if err != nil || !page.Anchors[anchor] {
		return fmt.Errorf("the link to %s leads to no heading", target)
	}
	return nil
}
