package draft

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/forepass/forepass/internal/explain/report"
)

// Library is the import path of the package that a drafted test calls.
const Library = "github.com/forepass/forepass/forepasstest"

// TestOptions say what goes into a test besides the guesses.
type TestOptions struct {
	// Package is the name of the package in the test's directory.
	Package string
	// Mapped sets PlainOps.Structure.
	Mapped bool
	// These are as in forepasstest.Options.
	Time      time.Duration
	Schedules int
	Threads   int
	Seed      uint64
	KeepGoing bool
}

const testFormat = `func %[1]s(t *%[2]s) {
%[3]s%[4]s.Explore(t, %[4]s.Subject{%[5]s: func() %[4]s.%[6]s {
%[7]sreturn %[4]s.%[6]s{
%[8]s}
}}, %[4]s.Options{%[9]s})
}
`

// Test returns the file of the test.
func (d *Draft) Test(opts TestOptions) ([]byte, error) {
	var fields string
	if opts.Mapped {
		fields = "Structure: m,\n"
	}
	for _, op := range d.ops {
		fields += op.Field + ": " + op.text + ",\n"
	}
	for _, m := range d.own {
		fields += strconv.Quote(m.name) + ": " + m.text + ",\n"
	}
	subject, made := "NewMethods", "Methods"
	if d.IsMap {
		subject, made = "NewPlain", "PlainOps"
	}
	if d.Ordered {
		subject = "Ordered: true, " + subject
	}
	if d.Lossy {
		subject = "Lossy: true, " + subject
	}
	var comment report.Printer
	for _, note := range d.Notes {
		comment.Prose("// ", note)
	}
	construction := d.setup.construction(fields)
	test := fmt.Sprintf(testFormat, d.TestName(), d.names.ref("testing", "T"), d.setup.declare(construction+fields),
		d.names.imported(Library, "forepasstest"), subject, made, construction, fields, d.options(opts))
	return d.names.file(d.packageClause(opts.Package), comment.String()+test)
}

func (c *Candidate) packageClause(name string) string {
	if c.Inside {
		return c.pkg.Name()
	}
	return name + "_test"
}

// options returns the fields of the literal of forepasstest.Options.
func (d *Draft) options(opts TestOptions) string {
	var fields []string
	switch {
	case opts.Time%time.Second != 0:
		milliseconds := max(opts.Time.Milliseconds(), 1)
		fields = append(fields, fmt.Sprintf("Time: %d * %s", milliseconds, d.names.ref("time", "Millisecond")))
	case opts.Time != 0:
		fields = append(fields, fmt.Sprintf("Time: %d * %s", opts.Time/time.Second, d.names.ref("time", "Second")))
	}
	if opts.Schedules != 0 {
		fields = append(fields, fmt.Sprint("Schedules: ", opts.Schedules))
	}
	if opts.Threads != 0 {
		fields = append(fields, fmt.Sprint("Threads: ", opts.Threads))
	}
	if opts.Seed != 0 {
		fields = append(fields, fmt.Sprint("Seed: ", opts.Seed))
	}
	if opts.KeepGoing {
		fields = append(fields, "KeepGoing: true")
	}
	return strings.Join(fields, ", ")
}

// construction returns the statements that make the structure m, and the locks that the code
// after them takes.
func (s *setup) construction(code string) string {
	text := "m := " + s.call + "\n"
	if s.fallible {
		text = "m, err := " + s.call + "\nif err != nil {\npanic(err)\n}\n"
	}
	for _, lock := range []string{producer, consumer, owner} {
		if strings.Contains(code, lock+".Lock()") {
			text += "var " + lock + " " + s.mutex + "\n"
		}
	}
	return text
}

// declare returns the declarations of the helpers that the code calls.
func (s *setup) declare(code string) string {
	var text string
	for _, h := range s.helpers {
		if regexp.MustCompile(`[^.\w]` + h.name + `\(`).MatchString(code) {
			text += h.name + " := " + h.literal + "\n"
		}
	}
	return text
}
