package compat

import (
	"encoding/json"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
)

// testResults runs each command line in runs.txt, and compares the exit codes,
// the verdicts, and the members that the JSON reports have between them.
func (r release) testResults(t *testing.T) {
	var results, members []string
	for _, line := range readList(t, filepath.Join(r.dir, "runs.txt")) {
		out := run(t, r.work, r.binary, strings.Fields(line)...)
		results = append(results, fmt.Sprintf("%s: exit %d", line, out.code))
		if !strings.Contains(line, "--format json") {
			continue
		}
		for report := range strings.Lines(out.stdout) {
			for _, verdict := range verdictsOf(t, report) {
				results = append(results, line+": "+verdict)
			}
			members = append(members, membersOf(t, report)...)
		}
	}
	r.keeps(t, "results.txt", results)
	r.keeps(t, "members.txt", members)
	t.Run("interrupted", r.testInterrupted)
}

// testInterrupted presses Ctrl-C while check waits for the rest of a trace.
func (r release) testInterrupted(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("a process cannot be sent an interrupt")
	}
	// This is more than a pipe holds, so check is at work once it has been written.
	trace := mustRun(t, r.work, r.binary, "record", "lazy-list", "--ops", "1000")
	cmd := exec.CommandContext(t.Context(), r.binary, "check", "--format", "json", "-")
	stdin, err := cmd.StdinPipe()
	must(t, err)
	wait := start(t, cmd)
	_, err = io.WriteString(stdin, trace)
	must(t, err)
	must(t, cmd.Process.Signal(os.Interrupt))
	out := wait()

	var report struct{ OK, Interrupted bool }
	must(t, json.Unmarshal([]byte(out.stdout), &report))
	if out.code != 3 || report.OK || !report.Interrupted {
		t.Errorf("got exit code %d and %s\nwant 3, and a report that is interrupted and not ok", out.code, out.stdout)
	}
}

// verdictsOf returns the number of events that a JSON report has read, and the
// status of each check with the time of its first finding.
func verdictsOf(t *testing.T, report string) []string {
	var parsed struct {
		Stats  struct{ Events int }
		Checks map[string]struct {
			Status string
			First  *struct{ T int64 }
		}
	}
	must(t, json.Unmarshal([]byte(report), &parsed))
	verdicts := []string{fmt.Sprintf("%d events", parsed.Stats.Events)}
	for name, c := range parsed.Checks {
		verdict := name + " " + c.Status
		if c.First != nil {
			verdict += fmt.Sprintf(" at t=%d", c.First.T)
		}
		verdicts = append(verdicts, verdict)
	}
	return verdicts
}

// membersOf returns the path and type of each member of a JSON report, as in
// ".checks.*.findings[].t: number".
func membersOf(t *testing.T, report string) []string {
	var members []string
	var visit func(path string, value any)
	visit = func(path string, value any) {
		kind := "null"
		switch value := value.(type) {
		case bool:
			kind = "boolean"
		case float64:
			kind = "number"
		case string:
			kind = "string"
		case []any:
			kind = "array"
			for _, element := range value {
				visit(path+"[]", element)
			}
		case map[string]any:
			kind = "object"
			for name, member := range value {
				if path == ".checks" {
					name = "*" // the verdicts have the names
				}
				visit(path+"."+name, member)
			}
		}
		members = append(members, path+": "+kind)
	}
	var top map[string]any
	must(t, json.Unmarshal([]byte(report), &top))
	for name, member := range top {
		visit("."+name, member)
	}
	return members
}
