package worker

import (
	"bufio"
	"context"
	"encoding/json"
	"io"
	"os"
	"syscall"
	"time"
)

// A Parent is the process that started this one, as a worker sees it.
type Parent struct {
	// Task is as it was given to [Start].
	Task string

	ctx      context.Context
	messages chan []byte
	output   io.Writer
}

// parent is set before main runs, so that a worker which never gets to its task still ends.
var parent = connect()

// MyParent returns nil unless this process is a worker.
func MyParent() *Parent { return parent }

func connect() *Parent {
	task := os.Getenv(taskEnv)
	if task == "" {
		return nil
	}
	// The processes that this one starts are no workers, and the messages are not for the
	// program to read. With an error, its input is a nil file, which only gives errors.
	_ = os.Unsetenv(taskEnv)
	input := bufio.NewReader(pollableStdin())
	os.Stdin, _ = os.Open(os.DevNull)

	ctx, cancel := context.WithCancel(context.Background())
	p := &Parent{Task: task, ctx: ctx, messages: make(chan []byte, 1), output: os.Stdout}
	go func() {
		p.listen(input)
		cancel()
		time.Sleep(grace)
		os.Exit(1)
	}()
	return p
}

// firstStdin is kept, since to collect it would close the descriptor.
var firstStdin = os.Stdin

// pollableStdin returns the standard input as a file whose reads block no thread. One that
// did would keep the only core of a worker idle, each time for some milliseconds.
func pollableStdin() *os.File {
	if syscall.SetNonblock(syscall.Stdin, true) != nil {
		return firstStdin
	}
	return os.NewFile(uintptr(syscall.Stdin), firstStdin.Name())
}

// listen returns when the input ends. It waits for nothing else, since the parent sends one
// message at a time.
func (p *Parent) listen(input *bufio.Reader) {
	defer close(p.messages)
	for {
		data, err := receive(input)
		if err != nil {
			return
		}
		p.messages <- data
	}
}

// Context ends when the parent has, or has stopped this worker. The process then has a
// moment to end by itself.
func (p *Parent) Context() context.Context { return p.ctx }

// Send sends a value as JSON.
func (p *Parent) Send(message any) error { return send(p.output, message) }

// Receive waits for the parent's next message, and decodes it.
func (p *Parent) Receive(message any) error {
	data, ok := <-p.messages
	if !ok {
		return io.EOF
	}
	return json.Unmarshal(data, message)
}
