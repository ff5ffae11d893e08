package testenv

import (
	"os"
	"testing"
)

// A spy notes the first way in which it is ended.
type spy struct {
	testing.TB
	ended string
}

func (s *spy) Fatalf(string, ...any) { s.end("failed") }
func (s *spy) Skipf(string, ...any)  { s.end("skipped") }

func (s *spy) end(how string) {
	if s.ended == "" {
		s.ended = how
	}
}

func TestNeedFindsTheFirstThatIsInstalled(t *testing.T) {
	self, err := os.Executable()
	if err != nil {
		t.Fatal(err)
	}
	s := &spy{TB: t}
	if got := Need(s, "no-such-program", self, "go"); got != self || s.ended != "" {
		t.Errorf("got %q and the test was %q, want %q", got, s.ended, self)
	}
}

func TestAMissingProgramIsNoSkipInCI(t *testing.T) {
	for ci, want := range map[string]string{"": "skipped", "1": "failed"} {
		t.Setenv("FOREPASS_CI", ci)
		s := &spy{TB: t}
		Need(s, "no-such-program")
		if s.ended != want {
			t.Errorf("with FOREPASS_CI=%s the test was %q, want %q", ci, s.ended, want)
		}
	}
}
