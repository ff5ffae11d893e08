package race

import (
	"testing"
	"unsafe"
)

func TestEachWordHasAPlaceThatIsEmptyInEveryRun(t *testing.T) {
	memory := make([]uint64, 20_000)
	var p places
	for _, n := range []int{len(memory), 3, len(memory) / 2, len(memory)} {
		p.reset()
		for i := range n {
			w := p.word(unsafe.Pointer(&memory[i]))
			if *w != (word{}) {
				t.Fatalf("word %d of %d starts as %v", i, n, *w)
			}
			w.records = int32(i + 1)
		}
		for i := range n {
			lastByte := unsafe.Add(unsafe.Pointer(&memory[i]), wordSize-1)
			if w := p.word(lastByte); w.records != int32(i+1) {
				t.Fatalf("word %d of %d has become %v", i, n, *w)
			}
		}
	}
}
