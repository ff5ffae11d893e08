// Package worker starts the running program again, and exchanges messages with that process.
//
// A worker reads its standard input and writes its standard output, since those are the pipes
// that every system can hand on. It ends when its input does, and so cannot outlive its
// parent, however that ends.
package worker

import (
	"bufio"
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"os/exec"
	"slices"
	"time"
)

// taskEnv is the environment variable that makes a process a worker, and holds its task.
const taskEnv = "FOREPASS_TASK"

// grace is how long a worker has to clean up once its input has ended.
const grace = 2 * time.Second

// marker starts each line that is a message. Other lines are what the program prints.
const marker = "\x00forepass "

// A worker starts as this process did, since it will make the same changes.
var (
	firstEnv         = os.Environ()
	firstDir, dirErr = os.Getwd()
)

// A Process is a worker, as its parent sees it.
type Process struct {
	cmd    *exec.Cmd
	input  io.WriteCloser
	output *bufio.Reader
}

// Start starts a worker with the arguments, and with env added to its environment. The task
// must not be empty. Unless there is an error, call [Process.Stop].
func Start(task string, args, env []string) (*Process, error) {
	if dirErr != nil {
		return nil, dirErr
	}
	program, err := os.Executable()
	if err != nil {
		return nil, err
	}
	cmd := exec.Command(program, args...)
	cmd.Dir = firstDir
	cmd.Env = slices.Concat(firstEnv, env, []string{taskEnv + "=" + task})
	input, err := cmd.StdinPipe()
	if err != nil {
		return nil, err
	}
	output, err := cmd.StdoutPipe()
	if err != nil {
		return nil, err
	}
	if err := cmd.Start(); err != nil {
		return nil, err
	}
	return &Process{cmd, input, bufio.NewReader(output)}, nil
}

// Send sends a value as JSON. The worker must have answered the last one.
func (p *Process) Send(message any) error { return send(p.input, message) }

// Receive waits for the worker's next message, and decodes it.
func (p *Process) Receive(message any) error {
	data, err := receive(p.output)
	if err != nil {
		return err
	}
	return json.Unmarshal(data, message)
}

// Stop ends the worker, by force if need be, and waits for that. It may be called during
// a Send or a Receive, which then returns.
func (p *Process) Stop() {
	// An error here means that the process has ended already, and how it did is no matter.
	_ = p.input.Close()
	force := time.AfterFunc(grace, func() { _ = p.cmd.Process.Kill() })
	defer force.Stop()
	_ = p.cmd.Wait()
}

// send makes one write, so that nothing that the program prints comes in between.
func send(w io.Writer, message any) error {
	data, err := json.Marshal(message)
	if err != nil {
		return err
	}
	_, err = fmt.Fprintf(w, "\n%s%s\n", marker, data)
	return err
}

func receive(r *bufio.Reader) ([]byte, error) {
	for {
		line, err := r.ReadBytes('\n')
		if err != nil {
			return nil, err
		}
		if data, ok := bytes.CutPrefix(line, []byte(marker)); ok {
			return data, nil
		}
	}
}
