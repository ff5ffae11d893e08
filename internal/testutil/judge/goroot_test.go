package judge_test

import (
	"context"
	"flag"
	"fmt"
	"go/build"
	"maps"
	"os"
	"os/exec"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"
)

var only = flag.String("programs", "", "judge the programs whose names match this `regexp`")

// The ways to run a program.
const outside, inside = "outside", "inside"

// TestGoPrograms requires of each program, rewritten, what Go's own test driver does.
func TestGoPrograms(t *testing.T) {
	skipUnlessReal(t)
	dir := filepath.Join(build.Default.GOROOT, "test")
	if _, err := os.Stat(filepath.Join(dir, "chan")); err != nil {
		t.Skipf("this installation of Go has no test programs: %v", err)
	}
	outcomes := tally{}
	programs := choose(t, readPrograms(t, dir, outcomes), outcomes)
	m := newModule(t, "../../..")
	const batchSize = 250
	for batch := range slices.Chunk(programs, batchSize) {
		judgeBatch(m, batch, outcomes)
	}
	for _, outcome := range slices.Sorted(maps.Keys(outcomes)) {
		names := outcomes[outcome]
		const mostNames = 30
		if len(names) <= mostNames {
			outcome += ": " + strings.Join(names, " ")
		}
		t.Logf("%4d %s", len(names), outcome)
	}
	if len(outcomes["the same outside a run"]) == 0 {
		t.Error("no program was judged")
	}
}

// choose returns the programs that the flags ask for. A sample has those of chan, and
// some of all others.
func choose(t *testing.T, programs []program, outcomes tally) (chosen []program) {
	t.Helper()
	const oneIn = 16
	pattern, err := regexp.Compile(*only)
	check(t, err)
	for i, p := range programs {
		inSample := i%oneIn == 0 || path.Dir(p.name) == "chan"
		switch {
		case !pattern.MatchString(p.name), !*all && *only == "" && !inSample:
			outcomes.add("left out: is not in the sample", p.name)
		case notRewritten[p.name] != "":
			outcomes.add("left out: "+notRewritten[p.name], p.name)
		default:
			chosen = append(chosen, p)
		}
	}
	return chosen
}

// judgeBatch builds a program as it is only if it goes wrong rewritten, to see whether
// being one of a batch is to blame.
func judgeBatch(m module, batch []program, outcomes tally) {
	rewritten := link(m, batch, true)
	var suspects []program
	faults := map[string]string{}
	for _, p := range batch {
		faults[p.name] = rewritten.fault(p, outside)
		if faults[p.name] != "" {
			suspects = append(suspects, p)
			continue
		}
		outcomes.add("the same outside a run", p.name)
		judgeInside(rewritten, p, outcomes)
	}
	if len(suspects) == 0 {
		return
	}
	original := link(m, suspects, false)
	for _, p := range suspects {
		if original.fault(p, outside) == "" {
			m.t.Errorf("%s, rewritten: %s", p.name, faults[p.name])
		} else {
			outcomes.add("left out: works only as a main package of its own", p.name)
		}
	}
}

func judgeInside(b binary, p program, outcomes tally) {
	if why := whyNotScheduled(p); why != "" {
		outcomes.add("not inside a run: "+why, p.name)
		return
	}
	if fault := b.fault(p, inside); fault != "" {
		b.t.Errorf("%s, inside a run: %s", p.name, fault)
		return
	}
	outcomes.add("the same inside a run", p.name)
}

// driver is the main package of a batch. What is printed before start is not the program's.
const start, driver = "<start>\n", `package main

import (
	"os"
	"strings"
	"syscall"

	"github.com/forepass/forepass/internal/testutil/judge"
%s)

var programs = map[string]func(){
%s}

func main() {
	program, how := programs[os.Args[1]], os.Args[2]
	os.Args = os.Args[:1]
	print(%q)
	if how == "outside" {
		program()
		return
	}
	err := judge.Schedule(func() { program(); syscall.Exit(0) })
	if strings.HasSuffix(err.Error(), "os.Exit(0) was called") { // fails a test, but not a program
		return
	}
	println(err.Error())
	os.Exit(1)
}
`

// A binary has the programs of a batch.
type binary struct {
	module
	path   string
	broken map[string]string // the compiler's errors, by package
}

var compilerErrors = regexp.MustCompile(`(?m)^# \S+/(p_\w+)\n((?:[^#].*\n)+)`)

// link builds the programs that compile into one binary.
func link(m module, batch []program, rewrite bool) binary {
	b := binary{m, filepath.Join(m.t.TempDir(), "batch.exe"), map[string]string{}}
	for _, p := range batch {
		m.write(filepath.Join(p.pkg(), path.Base(p.name)), p.source)
	}
	for {
		var imports, entries string
		for _, p := range batch {
			if b.broken[p.pkg()] == "" {
				imports += fmt.Sprintf("\t%s \"github.com/forepass/forepass/judged/%[1]s\"\n", p.pkg())
				entries += fmt.Sprintf("\t%q: %s.JudgedMain,\n", p.name, p.pkg())
			}
		}
		m.write("main.go", fmt.Sprintf(driver, imports, entries, start))
		args := []string{"build", "-ldflags=-w", "-o", b.path}
		if rewrite {
			args = append(args, m.rewrite("."))
		}
		out, err := m.goCommand(args...)
		if err == nil {
			return b
		}
		failures := compilerErrors.FindAllStringSubmatch(out, -1)
		if failures == nil {
			m.t.Fatalf("go build: %v\n%s", err, out)
		}
		for _, failure := range failures {
			b.broken[failure[1]] = failure[2]
		}
	}
}

// fault runs a program, and says what it did wrong, if anything.
func (b binary) fault(p program, how string) string {
	if errors := b.broken[p.pkg()]; errors != "" {
		return "does not compile:\n" + errors
	}
	ctx, cancel := context.WithTimeout(b.t.Context(), 5*time.Minute)
	defer cancel()
	cmd := exec.CommandContext(ctx, b.path, p.name, how)
	cmd.Dir = b.dir
	out, err := cmd.CombinedOutput()
	_, output, started := strings.Cut(string(out), start)
	switch {
	case !started:
		b.t.Fatalf("the variables of some program cannot be initialised: %v\n%s", err, out)
	case err != nil:
		return fmt.Sprintf("%v\n%.600s", err, output)
	case output != p.output:
		return fmt.Sprintf("printed\n%.600s\nin place of\n%.600s", output, p.output)
	}
	return ""
}
