package outcomes_test

import (
	"fmt"
	"sync"
	"testing"

	"github.com/forepass/forepass/internal/testutil/outcomes"
)

// together runs each function in a goroutine, and waits for them.
func together(fs ...func()) {
	var group sync.WaitGroup
	for _, f := range fs {
		group.Go(f)
	}
	group.Wait()
}

// panicOf returns the text of f's panic, or "".
func panicOf(f func()) (text string) {
	defer func() {
		if v := recover(); v != nil {
			text = fmt.Sprint(v)
		}
	}()
	f()
	return ""
}

// ready reports whether a receive from c goes ahead at once.
func ready[T any](c <-chan T) bool {
	select {
	case <-c:
		return true
	default:
		return false
	}
}

// complaints collects the errors of a test that is meant to fail.
type complaints struct {
	testing.TB
	text string
}

func (c *complaints) Errorf(format string, args ...any) { c.text += fmt.Sprintf(format+"\n", args...) }

func TestExpectReportsBothDifferences(t *testing.T) {
	c := &complaints{TB: t}
	outcomes.Expect(c, func() (last int) {
		together(func() { last = 1 }, func() { last = 2 })
		return last
	}, 2, 3)
	want := `Go allows ["3"], which no schedule reached` + "\n" + `a schedule reached ["1"], which Go does not allow` + "\n"
	if c.text != want {
		t.Errorf("got %q, want %q", c.text, want)
	}
}
