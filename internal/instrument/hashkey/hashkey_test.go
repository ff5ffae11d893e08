package hashkey

import (
	"slices"
	"testing"
)

// The runtime's own keys cannot be replaced once a test runs. The test of package early, in
// forepasstest/probe, shows that hashes repeat in another process.
func TestFixKnowsWhenItHadNoEffect(t *testing.T) {
	first, second := make([]uintptr, 4), make([]uintptr, 4)
	Fix([2][]uintptr{first})
	Fix([2][]uintptr{second})
	if !slices.Equal(first, second) || slices.Contains(first, 0) {
		t.Errorf("the keys are %x and %x", first, second)
	}
	if !Tried() || Fixed() {
		t.Errorf("with keys that are not the runtime's: tried %v, fixed %v", Tried(), Fixed())
	}
}
