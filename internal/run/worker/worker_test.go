package worker

import (
	"fmt"
	"os"
	"testing"
)

func TestMain(m *testing.M) {
	p := MyParent()
	if p == nil {
		os.Exit(m.Run())
	}
	var n int
	for p.Task == "double" && p.Receive(&n) == nil {
		fmt.Print("a line, and\nhalf a line")
		if p.Send(fmt.Sprint(2*n, os.Getenv("ADDED"), os.Getenv(taskEnv))) != nil {
			os.Exit(2)
		}
	}
	if p.Task == "hang" {
		select {}
	}
}

func start(t *testing.T, task string) *Process {
	t.Helper()
	p, err := Start(task, nil, []string{"ADDED=!"})
	if err != nil {
		t.Fatal(err)
	}
	return p
}

func TestMessagesPassAmongOtherOutput(t *testing.T) {
	p := start(t, "double")
	for n := range 3 {
		var got string
		if err := p.Send(n); err != nil {
			t.Error(err)
		}
		if err := p.Receive(&got); err != nil || got != fmt.Sprint(2*n, "!") {
			t.Errorf("for %d: got %q and %v", n, got, err)
		}
	}
	p.Stop()
	if !p.cmd.ProcessState.Success() {
		t.Errorf("the worker did not end by itself: %v", p.cmd.ProcessState)
	}
}

func TestReceiveFailsIfTheWorkerEnds(t *testing.T) {
	p := start(t, "nothing")
	defer p.Stop()
	if err := p.Receive(new(int)); err == nil {
		t.Error("got a message")
	}
}

// The end of its input is all that a worker sees of a parent that is killed.
func TestAWorkerThatHangsEndsWithItsInput(t *testing.T) {
	p := start(t, "hang")
	if err := p.input.Close(); err != nil {
		t.Error(err)
	}
	if err := p.cmd.Wait(); p.cmd.ProcessState.ExitCode() != 1 {
		t.Errorf("got %v, want the exit code 1", err)
	}
}
