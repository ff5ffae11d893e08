package checktest

import (
	"fmt"
	"runtime"
	"strings"
	"sync"
	"testing"

	"github.com/forepass/forepass/check"
	"github.com/forepass/forepass/internal/testutil/shorthand"
	"github.com/forepass/forepass/trace"
)

const emptyList = "new tail key=inf next=null marked=false; new head key=-inf next=@tail marked=false\n"

func TestAFindingIsAResult(t *testing.T) {
	events := shorthand.Events(emptyList + "call contains 1\nreturn true")
	r := Events(t, trace.Header{Spec: "lazy-list"}, check.Options{}, events)
	if got := r.Checks[check.Linearizable].Status; got != check.Fail {
		t.Errorf("finding a key in the empty list is a %s", got)
	}
}

// A spy keeps the message that ends it.
type spy struct{ message string }

func (*spy) Helper() {}

func (s *spy) Fatalf(format string, args ...any) {
	s.message = fmt.Sprintf(format, args...)
	runtime.Goexit()
}

func TestBadInputEndsTheTest(t *testing.T) {
	for spec, want := range map[string]string{"": "no spec", "lazy-list": "nowhere"} {
		var s spy
		var done sync.WaitGroup
		done.Go(func() {
			Events(&s, trace.Header{Spec: spec}, check.Options{}, shorthand.Events(emptyList+"write nowhere.key 1"))
		})
		done.Wait()
		if !strings.Contains(s.message, want) {
			t.Errorf("got %q, want %q in it", s.message, want)
		}
	}
}
