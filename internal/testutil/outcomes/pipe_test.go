package outcomes_test

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"net"
	"os"
	"os/exec"
	"strings"
	"testing"
	"time"

	"github.com/forepass/forepass/internal/testutil/outcomes"
)

// A duplex names the types that io.Pipe returns.
type duplex struct {
	*io.PipeReader
	out *io.PipeWriter
}

func TestPipeKeepsEachWriteTogether(t *testing.T) {
	outcomes.Expect(t, func() string {
		var d duplex
		d.PipeReader, d.out = io.Pipe()
		go func() {
			together(func() { _, _ = fmt.Fprint(d.out, "ab") }, func() { _, _ = fmt.Fprint(d.out, "c") })
			_ = d.out.Close()
		}()
		var text string
		for b := make([]byte, 1); ; text += string(b) {
			if _, err := d.Read(b); err != nil {
				return fmt.Sprint(text, " ", err)
			}
		}
	}, "abc EOF", "cab EOF")
}

func TestClosingAPipeEndsAWriteAfterAnyPart(t *testing.T) {
	outcomes.Expect(t, func() string {
		r, w := io.Pipe()
		go func() { _, _ = io.ReadFull(r, make([]byte, 1)) }()
		go func() { _ = r.CloseWithError(errors.New("enough")) }()
		return fmt.Sprint(w.Write([]byte("ab")))
	}, "0 enough", "1 enough")
}

func TestEmptyWriteMeetsARead(t *testing.T) {
	outcomes.Expect(t, func() string {
		r, w := io.Pipe()
		go func() { _, _ = w.Write(nil) }()
		return fmt.Sprint(r.Read(make([]byte, 1)))
	}, "0 <nil>")
}

func TestNetPipeGoesBothWays(t *testing.T) {
	outcomes.Expect(t, func() string {
		client, server := net.Pipe()
		go func() {
			line, _ := bufio.NewReader(server).ReadString('\n')
			_, _ = io.WriteString(server, strings.ToUpper(strings.TrimSpace(line)))
			_ = server.Close()
		}()
		_, _ = io.WriteString(client, "hello\n")
		answer, _ := io.ReadAll(client)
		_, err := client.Write(answer)
		return fmt.Sprintf("%s on a %v, %v, %v", answer, client.RemoteAddr(), err, client.SetDeadline(time.Time{}))
	}, "HELLO on a pipe, io: read/write on closed pipe, io: read/write on closed pipe")
}

func TestNetPipeHasDeadlinesOnTheVirtualClock(t *testing.T) {
	readAfter := func(delay time.Duration) func() string {
		return func() string {
			begin := time.Now()
			client, server := net.Pipe()
			time.AfterFunc(delay, func() { _, _ = server.Write([]byte{1}) })
			_ = client.SetDeadline(begin.Add(time.Hour))
			_, err := client.Read(make([]byte, 1))
			return fmt.Sprint(err, " after ", time.Since(begin).Round(time.Second))
		}
	}
	outcomes.Expect(t, readAfter(time.Minute), "<nil> after 1m0s")
	outcomes.Expect(t, readAfter(2*time.Hour), "read pipe: i/o timeout after 1h0m0s")
}

func TestPastDeadlineEndsAWaitingReadThoughItIsLifted(t *testing.T) {
	outcomes.Expect(t, func() [2]bool {
		client, server := net.Pipe()
		go func() {
			time.Sleep(time.Second)
			_ = client.SetReadDeadline(time.Now())
			_ = client.SetReadDeadline(time.Time{})
			_, _ = server.Write([]byte{1})
		}()
		_, first := client.Read(make([]byte, 1))
		time.Sleep(time.Second)
		_, second := client.Read(make([]byte, 1))
		return [2]bool{errors.Is(first, os.ErrDeadlineExceeded), second == nil}
	}, [2]bool{true, true})
}

func TestPipeThatIsMadeOutsideARunIsReal(t *testing.T) {
	r, w := io.Pipe()
	go func() { _ = w.CloseWithError(errors.New("enough")) }()
	if _, err := r.Read(nil); err == nil || err.Error() != "enough" {
		t.Errorf("got %v", err)
	}
}

func TestPipeThatNobodyClosesIsADeadlock(t *testing.T) {
	failure := failureOf(t, func(testing.TB) {
		r, w := io.Pipe()
		go func() { _, _ = w.Write([]byte("hi")) }()
		_, _ = io.ReadAll(r)
	})
	wantWords(t, failure, "deadlock", "thread 0 waits for a pipe at pipe_test.go:", `read "hi" from pipe`, `write "hi" to pipe`)
}

func TestPipeInTheHandsOfTheStandardLibraryIsNoDeadlock(t *testing.T) {
	program, err := os.Executable()
	if err != nil {
		t.Fatal(err)
	}
	failure := failureOf(t, func(inRun testing.TB) {
		r, w := io.Pipe()
		cmd := exec.Command(program, "-test.list=Pipe")
		cmd.Stdout = w // to which a goroutine of package exec copies
		if err := cmd.Start(); err != nil {
			inRun.Fatal(err)
		}
		t.Cleanup(func() {
			_ = r.Close()
			_ = cmd.Wait()
		})
		_, _ = r.Read(make([]byte, 1))
	})
	wantWords(t, failure, "pipe_test.go:", "a goroutine that the scheduler does not control", "the pipe that is made here")
}
