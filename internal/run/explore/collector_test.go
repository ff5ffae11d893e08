package explore

import (
	"math"
	"runtime"
	"runtime/debug"
	"testing"
)

func TestABallastIsSharedAndLeavesATunedCollectorAlone(t *testing.T) {
	t.Setenv("GOGC", "")
	defer debug.SetMemoryLimit(debug.SetMemoryLimit(math.MaxInt64))
	first := sharedBallast()
	runtime.GC()
	if first == nil || sharedBallast() != first {
		t.Error("two players do not have one ballast")
	}
	t.Setenv("GOGC", "100")
	if sharedBallast() != nil {
		t.Error("there is a ballast with GOGC set")
	}
	t.Setenv("GOGC", "")
	debug.SetMemoryLimit(1 << 40)
	if sharedBallast() != nil {
		t.Error("there is a ballast with a memory limit")
	}
}
