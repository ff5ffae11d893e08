package hindsight

import (
	"math/rand/v2"
	"testing"
	"unsafe"
)

func TestAFilterPassesEveryOverlapAndLittleElse(t *testing.T) {
	const starts, rounds = 64, 2000
	memory := make([]byte, 2*starts)
	r := rand.New(rand.NewPCG(1, 1))
	random := func() span { return span{unsafe.Pointer(&memory[r.IntN(starts)]), uintptr(1 + r.IntN(17))} }
	stopped := 0
	for range rounds {
		var f spanFilter
		added, asked := random(), random()
		f.add(added)
		if f.mayHave(asked) {
			continue
		}
		stopped++
		if added.overlaps(asked) {
			t.Fatalf("a filter of %v stops %v", added, asked)
		}
	}
	if stopped < rounds/3 {
		t.Errorf("it stops only %d of %d", stopped, rounds)
	}
}
