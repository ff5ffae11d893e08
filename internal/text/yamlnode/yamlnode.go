// Package yamlnode reads YAML strictly, with errors that give line and column.
//
// The first error sticks to the document and later reads return zero values,
// so a parser can be written straight through and check [Node.Err] once.
package yamlnode

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"

	"gopkg.in/yaml.v3"

	"github.com/forepass/forepass/internal/text/suggest"
)

// maxNodes bounds the work that aliases can multiply.
const maxNodes = 100_000

// A Node is a value in a document, or the place where one is absent.
type Node struct {
	doc    *document
	yaml   *yaml.Node
	absent bool   // yaml is the mapping that lacks it
	name   string // the member's name, for messages
}

type document struct {
	file string
	err  error
	// members has those of each mapping that Get has been asked about.
	members map[*yaml.Node]map[string]Node
}

// Parse returns the root of the one document in data. The file is for errors.
func Parse(file string, data []byte) (Node, error) {
	if err := checkCharacters(file, string(data)); err != nil {
		return Node{}, err
	}
	top, err := decode(file, data)
	if err != nil {
		return Node{}, err
	}
	root := Node{doc: &document{file: file, members: map[*yaml.Node]map[string]Node{}}}.child(top, "the file")
	budget := maxNodes
	if at := expand(top, &budget); at != nil {
		Node{doc: root.doc, yaml: at}.Errorf("with its aliases expanded, the file exceeds the limit of %d values", maxNodes)
	}
	return root, root.Err()
}

// decode returns the value of the first document. Any others must be empty.
func decode(file string, data []byte) (*yaml.Node, error) {
	var top *yaml.Node
	d := yaml.NewDecoder(bytes.NewReader(data))
	for {
		var doc yaml.Node
		err := d.Decode(&doc)
		switch {
		case errors.Is(err, io.EOF) && top == nil:
			return nil, fmt.Errorf("%s:1:1: the file is empty", file)
		case errors.Is(err, io.EOF):
			return top, nil
		case err != nil:
			return nil, syntaxError(file, string(data), err)
		case top == nil:
			top = doc.Content[0]
		case doc.Content[0].Tag != "!!null":
			return nil, fmt.Errorf("%s:%d:%d: a second YAML document: a file holds one", file, doc.Line, doc.Column)
		}
	}
}

// expand spends one unit of budget on each value below n, and returns the
// place at which it ran out, if it did.
func expand(n *yaml.Node, budget *int) *yaml.Node {
	*budget--
	if *budget < 0 || n.Alias != nil && expand(n.Alias, budget) != nil {
		return n
	}
	for _, child := range n.Content {
		if at := expand(child, budget); at != nil {
			return at
		}
	}
	return nil
}

func (n Node) child(y *yaml.Node, name string) Node {
	if y.Alias != nil {
		y = y.Alias
	}
	return Node{doc: n.doc, yaml: y, name: name}
}

// Err returns the first error in the document.
func (n Node) Err() error { return n.doc.err }

// Where returns "file:line:column".
func (n Node) Where() string { return fmt.Sprintf("%s:%d:%d", n.doc.file, n.yaml.Line, n.yaml.Column) }

// Errorf records an error at n, unless there is one already.
func (n Node) Errorf(format string, args ...any) {
	if n.doc.err == nil {
		n.doc.err = fmt.Errorf("%s: %w", n.Where(), fmt.Errorf(format, args...))
	}
}

// Present reports whether the member was given.
func (n Node) Present() bool { return !n.absent }

// IsMapping reports whether n is a mapping.
func (n Node) IsMapping() bool { return !n.absent && n.yaml.Kind == yaml.MappingNode }

// is reports whether n has the kind, and records an error if not.
func (n Node) is(kind yaml.Kind, want string) bool {
	if n.absent {
		n.Errorf("%s is missing", n.name)
	} else if n.yaml.Kind != kind || n.yaml.Tag == "!!null" {
		n.Errorf("%s must be %s", n.name, want)
	}
	return n.doc.err == nil
}

// Text returns a scalar, which must be present and not empty.
func (n Node) Text() string {
	if !n.is(yaml.ScalarNode, "a single value") {
		return ""
	}
	if n.yaml.Value == "" {
		n.Errorf("%s is empty", n.name)
	}
	return n.yaml.Value
}

// TextOr is Text for a member that may be absent.
func (n Node) TextOr(fallback string) string {
	if n.absent {
		return fallback
	}
	return n.Text()
}

// OneOf returns the index of n's text among the choices, or 0 if n is absent.
// The word what names a choice in the error.
func (n Node) OneOf(what string, choices ...string) int {
	if n.absent {
		return 0
	}
	text := n.Text()
	i := slices.Index(choices, text)
	if i < 0 {
		n.Errorf("%w", suggest.Unknown(what, text, choices))
	}
	return max(i, 0)
}

// Items returns the items of a list, n alone if it is not a list, and nothing
// if it is absent.
func (n Node) Items() []Node {
	if n.absent {
		return nil
	}
	if n.yaml.Kind != yaml.SequenceNode {
		return []Node{n}
	}
	items := make([]Node, len(n.yaml.Content))
	for i, y := range n.yaml.Content {
		items[i] = n.child(y, "an item of "+n.name)
	}
	return items
}

// An Entry is a member of a mapping.
type Entry struct {
	Name       string
	Key, Value Node
}

// Entries returns the members of a mapping in order, and nothing if n is absent.
func (n Node) Entries() []Entry {
	if n.absent || !n.is(yaml.MappingNode, "a mapping") {
		return nil
	}
	var entries, merged []Entry
	seen := map[string]bool{}
	for pair := range slices.Chunk(n.yaml.Content, 2) {
		if pair[0].Tag == "!!merge" {
			for _, from := range n.child(pair[1], n.name).Items() {
				merged = append(merged, from.Entries()...)
			}
			continue
		}
		key := n.child(pair[0], "a name in "+n.name)
		name := key.Text()
		if seen[name] {
			key.Errorf("%q is given twice", name)
		}
		seen[name] = true
		entries = append(entries, Entry{name, key, n.child(pair[1], strconv.Quote(name))})
	}
	for _, e := range merged {
		if !seen[e.Name] {
			seen[e.Name] = true
			entries = append(entries, e)
		}
	}
	return entries
}

// Members checks that the mapping n has only the known members.
func (n Node) Members(known ...string) {
	for _, e := range n.Entries() {
		if !slices.Contains(known, e.Name) {
			e.Key.Errorf("%w", suggest.Unknown("member", e.Name, known))
		}
	}
}

// Get returns a member of the mapping n, which may be absent.
func (n Node) Get(name string) Node {
	if value, ok := n.byName()[name]; ok {
		return value
	}
	return Node{doc: n.doc, yaml: n.yaml, absent: true, name: strconv.Quote(name)}
}

// byName returns the values of n's entries. It reads them once, since a parser may ask for
// another member at each of them.
func (n Node) byName() map[string]Node {
	if n.absent || n.doc.err != nil {
		return nil
	}
	members, known := n.doc.members[n.yaml]
	if !known {
		members = map[string]Node{}
		for _, e := range n.Entries() {
			members[e.Name] = e.Value
		}
		n.doc.members[n.yaml] = members
	}
	return members
}

// Version checks the member "version" against the newest that the caller
// reads. Call it first, since a newer file may have members that are new.
func (n Node) Version(newest int) {
	member := n.Get("version")
	v, err := strconv.Atoi(member.TextOr(""))
	switch {
	case member.absent:
		member.Errorf(`"version" is missing: start the file with "version: %d"`, newest)
	case err != nil || v < 1:
		member.Errorf("%q is not a version", member.Text())
	case v > newest:
		member.Errorf("the file has version %d, and this forepass reads up to version %d: upgrade it", v, newest)
	}
}
