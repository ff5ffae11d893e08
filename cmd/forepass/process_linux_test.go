package main

import (
	"bufio"
	"bytes"
	"context"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"
)

// endless feeds a command a start, and then lines without end.
func endless(start string, line func(n int) string) io.Reader {
	r, w := io.Pipe()
	go func() {
		out := bufio.NewWriter(w)
		_, err := out.WriteString(start)
		for n := 0; err == nil; n++ {
			_, err = out.WriteString(line(n))
		}
	}()
	return r
}

const listStart = `{"forepass":1,"spec":"lazy-list"}
{"t":0,"th":0,"ev":"new","obj":"head","fields":{"key":0,"next":null,"marked":false}}
`

func TestPastALimitItRefusesWithinACap(t *testing.T) {
	if testing.Short() {
		t.Skip("the race detector needs more memory than the cap")
	}
	specs := t.TempDir()
	spec := func(name, text string) string {
		if err := os.WriteFile(filepath.Join(specs, name), []byte("version: 1\n"+text), 0o666); err != nil {
			t.Fatal(err)
		}
		return "--spec=" + filepath.Join(specs, name)
	}
	bomb := "a0: &a0 [x, x, x, x, x, x, x, x, x]\n"
	for i := range 30 {
		bomb += fmt.Sprintf("a%d: &a%[1]d [%s]\n", i+1, strings.Repeat(fmt.Sprintf("*a%d, ", i), 9))
	}
	many := "[" + strings.Repeat("f, ", 20_000) + "]"
	text := func(s string) func(int) string { return func(int) string { return s } }
	numbered := func(format string) func(int) string { return func(n int) string { return fmt.Sprintf(format+"\n", n) } }
	var fields strings.Builder
	for i := range 2000 {
		fmt.Fprintf(&fields, `"f%d":0,`, i)
	}
	for _, c := range []struct {
		want, flag string
		line       func(int) string
	}{
		{"line is longer than the limit", "", text("xxxxxxxx")},
		{"nests deeper than the limit", "", text(`{"x":` + strings.Repeat("[", 500_000) + "\n")},
		{"limit of 1024 fields", "",
			numbered(`{"t":1%d,"th":0,"ev":"new","obj":"a","fields":{` + fields.String() + `"key":0}}`)},
		{"different sets of fields", "", numbered(`{"t":%d,"th":0,"ev":"new","obj":"n%[1]d","fields":{"f%[1]d":0}}`)},
		{"limit of 65536 threads", "", numbered(`{"t":%d,"th":%[1]d,"ev":"call","op":"contains","key":1}`)},
		{"aliases expanded", spec("aliases", bomb), text("\n")},
		{"limit of 1000 rules", spec("rules", "extend: {r: {from: "+many+", to: "+many+"}}"), text("\n")},
		{"file is longer than the limit", "--spec=/dev/zero", text("\n")},
	} {
		ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
		cmd := exec.CommandContext(ctx, "sh", "-c", `ulimit -d 524288 && exec forepass check - $0`, c.flag)
		cmd.Stdin = endless(listStart, c.line)
		cmd.WaitDelay = time.Second
		output, _ := cmd.CombinedOutput() // the exit code says it
		cancel()
		if cmd.ProcessState.ExitCode() != int(exitBadInput) || !bytes.Contains(output, []byte(c.want)) {
			t.Errorf("want %q, got %v: %.500s", c.want, cmd.ProcessState, output)
		}
	}
}

func TestCtrlCReportsWhatWasFound(t *testing.T) {
	for _, c := range []struct {
		trace, want string
		code        exitCode
	}{
		{listStart, `"ok":false,"interrupted":true`, exitUndecided},
		{string(read(t, sampleTrace)), `"forepassed":{"status":"fail"`, exitFinding},
	} {
		var output bytes.Buffer
		cmd := exec.CommandContext(t.Context(), "forepass", "check", "--format", "json", "-")
		cmd.Stdout, cmd.Stderr = &output, &output
		stdin, err := cmd.StdinPipe()
		if err == nil {
			err = cmd.Start()
		}
		if err == nil {
			// Once far more than its buffers has been taken, the start has been checked.
			const idle = `{"t":999,"th":9,"ev":"call","op":"x"}` + "\n" + `{"t":999,"th":9,"ev":"return"}` + "\n"
			_, err = io.WriteString(stdin, c.trace+strings.Repeat(idle, 20_000))
		}
		if err == nil {
			err = cmd.Process.Signal(os.Interrupt)
		}
		if err != nil {
			t.Fatal(err)
		}
		_ = cmd.Wait() // the exit code says it
		if cmd.ProcessState.ExitCode() != int(c.code) || !strings.Contains(output.String(), c.want) {
			t.Errorf("want %s, got %v: %s", c.want, cmd.ProcessState, &output)
		}
	}
}
