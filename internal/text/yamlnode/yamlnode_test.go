package yamlnode_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/forepass/forepass/internal/text/yamlnode"
)

const sample = `version: 1
relations:
  search:
    fields: [key, next]
    # a comment
    start: head
    name: "a b"
    rules:
      - {from: key, to: next}
      - from: next
        to: key
  scan:
    start: "tail"
    fields: [
      left,
      right,
      up
    ]
last: true`

func TestSyntaxErrorsLeadToTheirLine(t *testing.T) {
	for _, c := range []struct {
		line       int
		text, want string
	}{
		{6, "   start: head", "did not find expected key (this line is indented by 3, line 4 by 4, line 3 by 2)"},
		{6, " start: head", "indented by 1"},
		{6, "     start: head", "indented by 5"},
		{7, `      name: "a b"`, "indented by 6"},
		{10, "     - from: next", "indented by 5"},
		{11, "       to: key", "indented by 7"},
		{19, " last: true", "indented by 1"},
		{6, "\tstart: head", "with a tab"},
		{7, "    \tname: b", "with a tab"},
		{1, "version: [1", "a bracket or a quote left open"},
		{4, "    fields: [key, next", "a bracket or a quote left open"},
		{4, "    fields: [key,", "a bracket or a quote left open"},
		{4, "    fields: [key, next}", "did not find expected ',' or ']'"},
		{9, "      - {from: key, to: next", "noticed on line 10"},
		{7, `    name: "a b`, "noticed on line 13"},
		{7, `    name: 'a b`, "a quote is left open"},
		{16, `      "right" "down",`, "inside the brackets that open on line 14"},
		{19, "last: [true", "did not find expected ',' or ']'"},
		{1, "version 1", "lack its colon"},
		{2, "relations", "could not find expected ':'"},
		{3, "  search", "lack its colon"},
		{4, "    fields [key, next]", "lack its colon"},
		{6, "    start head", "could not find expected ':'"},
		{6, "    start:head", "could not find expected ':'"},
		{10, "      - from next", "lack its colon"},
		{6, "    start: a: b", "mapping values are not allowed"},
		{6, "    start: *head", "unknown anchor"},
		{6, "    start: @head", "cannot start any token"},
		{6, "    start:\u00a0head", "no-break spaces"},
		{6, "    start: \xe9", "the byte 0xe9 is not UTF-8"},
		{6, "    start: \x00", "the control character U+0000"},
	} {
		lines := strings.Split(sample, "\n")
		lines[c.line-1] = c.text
		for _, ending := range []string{"\n", "\r\n", "\r"} {
			_, err := yamlnode.Parse("f", []byte(strings.Join(lines, ending)))
			got := fmt.Sprint(err)
			if !strings.HasPrefix(got, fmt.Sprintf("f:%d:", c.line)) || !strings.Contains(got, c.want) {
				t.Errorf("%q on line %d, ending in %q: got %s, want %s", c.text, c.line, ending, got, c.want)
			}
		}
	}
}

// The first line of a block sets its indentation, so only a later one can clash.
func TestAMisplacedFirstLineIsNamedToo(t *testing.T) {
	for _, indent := range []int{1, 3} {
		text := strings.Replace(sample, "  search:", strings.Repeat(" ", indent)+"search:", 1)
		_, err := yamlnode.Parse("f", []byte(text))
		if want := fmt.Sprintf("line 3 by %d", indent); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func TestErrorsNamePlaceAndCause(t *testing.T) {
	for text, want := range map[string]string{
		"# nothing\n":                      "f:1:1: the file is empty",
		"version: 1\n---\nversion: 1":      "f:2:1: a second YAML document",
		"[1]":                              "f:1:1: the file must be a mapping",
		"name: a":                          `f:1:1: "version" is missing`,
		"version: one":                     `f:1:10: "one" is not a version`,
		"version: 2\nnewer: 1":             "f:1:10: the file has version 2",
		"version: 1\nversion: 1":           `f:2:1: "version" is given twice`,
		"version: 1\nnane: a":              `f:2:1: unknown member "nane"; did you mean "name"?`,
		"version: 1":                       `f:1:1: "name" is missing`,
		"version: 1\nname: [a]":            `f:2:7: "name" must be a single value`,
		"version: 1\nname: ''":             `f:2:7: "name" is empty`,
		"version: 1\nname: a\nside: above": `f:3:7: unknown side "above" (known: left, right)`,
		"a: &a [*a]":                       "f:1:8: with its aliases expanded",
	} {
		root, err := yamlnode.Parse("f", []byte(text))
		if err == nil {
			root.Version(1)
			root.Members("version", "name", "side")
			root.Get("name").Text()
			root.Get("side").OneOf("side", "left", "right")
			err = root.Err()
		}
		if err == nil || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("%q: got %v, want %s", text, err, want)
		}
	}
}

func TestOwnMembersWinOverMergedOnes(t *testing.T) {
	root, err := yamlnode.Parse("f", []byte("base: &base {a: 1, b: [2, 3]}\nmore: {<<: *base, a: 4}\n---\n"))
	if err != nil {
		t.Fatal(err)
	}
	var got []string
	for _, e := range root.Get("more").Entries() {
		for _, item := range e.Value.Items() {
			got = append(got, e.Name+"="+item.Text())
		}
	}
	if want := []string{"a=4", "b=2", "b=3"}; !slices.Equal(got, want) || root.Err() != nil {
		t.Errorf("got %v, %v; want %v", got, root.Err(), want)
	}
}

// If it did, a file with many members would take minutes to read.
func TestGetDoesNotReadTheMappingAgain(t *testing.T) {
	root, err := yamlnode.Parse("f", []byte("{a: 1, b: 2, c: 3}"))
	if err != nil {
		t.Fatal(err)
	}
	if n := testing.AllocsPerRun(10, func() { root.Get("c") }); n != 0 {
		t.Errorf("Get allocates %v times", n)
	}
}
