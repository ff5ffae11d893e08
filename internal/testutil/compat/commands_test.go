package compat

import (
	"cmp"
	"regexp"
	"slices"
	"strings"
	"testing"
)

// The parts of a command's help.
var (
	commandList = regexp.MustCompile(`(?m)^Available Commands:\n((?:  .*\n)+)`)
	flagLine    = regexp.MustCompile(`(?m)^  (?:(-\w),|   ) (--[\w-]+)(?: (\S+))?  (.*)$`)
	flagDefault = regexp.MustCompile(`\(default ([^ ,)]+)[^(]*$`)
	// A flag for text shows a word such as FILE in place of its type.
	placeholder = regexp.MustCompile(`^[A-Z]`)
)

func (r release) testCommands(t *testing.T) {
	r.keeps(t, "commands.txt", r.describe(t, nil))
}

// describe returns what the help says of a command and of those below it: their
// names, and the name, shorthand, type and default of each flag.
func (r release) describe(t *testing.T, words []string) []string {
	help := mustRun(t, r.work, r.binary, slices.Concat([]string{"help"}, words)...)
	command := strings.Join(slices.Concat([]string{"forepass"}, words), " ")
	facts := []string{command}
	for _, m := range flagLine.FindAllStringSubmatch(help, -1) {
		shorthand, name, kind, usage := m[1], m[2], m[3], m[4]
		subject := command + " " + name
		if shorthand != "" {
			facts = append(facts, subject+": shorthand "+shorthand)
		}
		if placeholder.MatchString(kind) {
			kind = "string"
		}
		facts = append(facts, subject+": type "+cmp.Or(kind, "bool"))
		value := "zero"
		if stated := flagDefault.FindStringSubmatch(usage); stated != nil {
			value = stated[1]
		}
		facts = append(facts, subject+": default "+value)
	}
	if list := commandList.FindStringSubmatch(help); list != nil {
		for line := range strings.Lines(list[1]) {
			name := strings.Fields(line)[:1]
			facts = append(facts, r.describe(t, slices.Concat(words, name))...)
		}
	}
	return facts
}
