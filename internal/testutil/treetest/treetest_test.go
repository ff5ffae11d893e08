package treetest

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"strings"
	"sync"
	"testing"

	"github.com/forepass/forepass/trace/record"
)

// A lockedSet is right, but that it says it has inserted the key lost and has not.
type lockedSet struct {
	mu   sync.Mutex
	keys map[int]bool
	lost int
}

const noKey = -1

func losing(key int) *lockedSet { return &lockedSet{keys: map[int]bool{}, lost: key} }

// swap sets whether the key is present, and reports whether it was.
func (s *lockedSet) swap(key int, present bool) bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	was := s.keys[key]
	s.keys[key] = present && key != s.lost
	return was
}

func (s *lockedSet) Insert(_ *record.Thread, key int) bool { return !s.swap(key, true) }
func (s *lockedSet) Delete(_ *record.Thread, key int) bool { return s.swap(key, false) }

func (s *lockedSet) Contains(_ *record.Thread, key int) bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.keys[key]
}

// A spy is a test that keeps its errors.
type spy struct {
	testing.TB
	mu     sync.Mutex
	errors []string
}

func (s *spy) Errorf(format string, args ...any) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.errors = append(s.errors, fmt.Sprintf(format, args...))
}

func (s *spy) mustHaveOne(t *testing.T, want string) {
	t.Helper()
	if len(s.errors) != 1 || !strings.Contains(s.errors[0], want) {
		t.Errorf("got the errors %q, want one with %q", s.errors, want)
	}
}

func TestARightSetPasses(t *testing.T) { TestSet(t, func() Set { return losing(noKey) }) }

func TestALostKeyIsFoundByItsOwner(t *testing.T) {
	s := &spy{TB: t}
	Compare(s, setStep(losing(7)))
	s.mustHaveOne(t, "key 7: ")
}

func TestALostKeyIsFoundUnderContention(t *testing.T) {
	s := &spy{TB: t}
	contend(s, losing(7))
	s.mustHaveOne(t, "key 7: inserts less deletes")
}

func TestNoKeyHasTwoOwners(t *testing.T) {
	var owners sync.Map // from a key to the random numbers of its goroutine
	Compare(t, func(r *rand.Rand, key int, _ map[int]int) error {
		if owner, _ := owners.LoadOrStore(key, r); owner != r {
			return errors.New("another goroutine has the key")
		}
		return nil
	})
}
