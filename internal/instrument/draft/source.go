package draft

import (
	"fmt"
	"regexp"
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
}

const testFormat = `func %[1]s(t *%[2]s) {
%[3]s%[4]s.Explore(t, %[4]s.Subject{NewPlain: func() %[4]s.PlainOps {
%[5]sreturn %[4]s.PlainOps{
%[6]s}
}}, %[4]s.Options{%[7]s})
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
	var comment report.Printer
	for _, note := range d.Notes {
		comment.Prose("// ", note)
	}
	construction := d.setup.construction()
	test := fmt.Sprintf(testFormat, d.TestName(), d.names.ref("testing", "T"), d.setup.declare(construction+fields),
		d.names.imported(Library, "forepasstest"), construction, fields, d.options(opts))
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
	return strings.Join(fields, ", ")
}

// construction returns the statements that make the structure m.
func (s *setup) construction() string {
	if s.fallible {
		return "m, err := " + s.call + "\nif err != nil {\npanic(err)\n}\n"
	}
	return "m := " + s.call + "\n"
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

// forDriver returns a function that makes the structure, and returns its readings.
func (s *setup) forDriver() string {
	code := s.construction() + "return []any{\n"
	for _, r := range s.readings {
		code += r.text + ",\n"
	}
	return "func() []any {\n" + s.declare(code) + code + "}\n},\n"
}

// DriverTest is the name of the driver's test.
const DriverTest = "TestForepassGuesses"

// The driver reads the index of a setup, and then calls: the index of a reading, and its
// arguments. It prints a line when it has made the structure, and one after each call.
const driverFormat = `func ` + DriverTest + `(t *testing.T) {
setups := []func() []any{
SETUPS}
in := bufio.NewReader(os.Stdin)
read := func() (n int) {
if _, err := fmt.Fscan(in, &n); err != nil {
t.SkipNow()
}
return n
}
readings := setups[read()]()
fmt.Println("\n` + answerPrefix + `")
for {
f := reflect.ValueOf(readings[read()])
var args []reflect.Value
for range f.Type().NumIn() {
args = append(args, reflect.ValueOf(read()))
}
results := []any{"\n` + answerPrefix + `"}
for _, result := range f.Call(args) {
results = append(results, result)
}
fmt.Println(results...)
}
}
`

// answerPrefix tells the driver's lines from what the package prints.
const answerPrefix = "forepass-answer:"

// Driver returns a test file, for a directory with the named package, that makes the
// calls that [Candidate.Check] asks for.
func (c *Candidate) Driver(packageName string) ([]byte, error) {
	var setups strings.Builder
	for _, s := range c.setups {
		setups.WriteString(s.forDriver())
	}
	replacements := []string{"SETUPS", setups.String()}
	for _, pkg := range []string{"bufio", "fmt", "os", "reflect", "testing"} {
		replacements = append(replacements, pkg+".", c.names.ref(pkg, ""))
	}
	return c.names.file(c.packageClause(packageName), strings.NewReplacer(replacements...).Replace(driverFormat))
}
