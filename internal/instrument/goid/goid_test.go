package goid

import (
	"strings"
	"sync"
	"testing"
)

func TestCurrentAgreesWithStackTraces(t *testing.T) {
	if self() != nil && index < 0 {
		t.Error("the number was not found in the runtime's record")
	}
	parent := Current()
	var children sync.WaitGroup
	for range 20 {
		children.Go(func() {
			if got, want := Current(), fromStack(); got != want || got == parent {
				t.Errorf("Current() = %d, want %d; the parent has %d", got, want, parent)
			}
		})
	}
	children.Wait()
	if stack := Stack(parent); !strings.Contains(stack, t.Name()) {
		t.Errorf("Stack(%d) = %q", parent, stack)
	}
}
