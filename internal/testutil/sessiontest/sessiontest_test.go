package sessiontest

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"

	"github.com/forepass/forepass/internal/instrument/session"
	"github.com/forepass/forepass/internal/run/sched"
)

var (
	sites               [3]session.Site
	read, write, others = &sites[0], &sites[1], &sites[2]
)

func init() {
	session.RegisterSites("p", "/p/p.go", sites[:], session.FormatSite(1, session.ReadSite, "f", "n")+
		session.FormatSite(2, session.WriteSite, "f", "n")+
		session.FormatSite(3, session.OtherSite, "f", ""))
}

// increment is n++ as it is instrumented.
func increment(n *int) {
	s := session.Current()
	session.Read(s, read, n)
	old := *n
	session.Write(s, write, n)
	*n = old + 1
}

// The lost update needs a switch between two plain accesses, which only a second search makes.
func TestOutcomesIncludeThoseOfARace(t *testing.T) {
	got := Outcomes(t, func() string {
		var n int
		s := session.Current()
		var group sync.WaitGroup
		s.Add(others, &group, 2)
		for range 2 {
			s.Go(others, func() {
				increment(&n)
				s.Add(others, &group, -1)
			})
		}
		s.WaitGroup(others, &group)
		return strconv.Itoa(n)
	})
	if want := []string{"1", "2"}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestARecordHasWhatEachWriteOverwrote(t *testing.T) {
	n := 7
	r := Run(t, new(sched.Script), func() { increment(&n) })
	if n != 8 || len(r.Writes) != 1 {
		t.Fatalf("got %d, after %d writes", n, len(r.Writes))
	}
	r.Writes[0].Swap()
	if n != 7 {
		t.Errorf("the write was taken back to %d", n)
	}
}

// A spy is a test that keeps its failure.
type spy struct {
	testing.TB
	failure string
}

func (s *spy) Fatal(args ...any) { s.failure = fmt.Sprint(args...) }

func TestTroubleFailsTheTestAndEndsTheSession(t *testing.T) {
	for name, run := range map[string]func(testing.TB){
		"Run":      func(t testing.TB) { Run(t, new(sched.Script), func() { panic("broken") }) },
		"Outcomes": func(t testing.TB) { Outcomes(t, func() string { panic("broken") }) },
	} {
		s := &spy{TB: t}
		run(s)
		if !strings.Contains(s.failure, "broken") || session.Current() != nil {
			t.Errorf("%s failed with %q, and left the session %p", name, s.failure, session.Current())
		}
	}
}
