package race

import (
	"math/bits"
	"unsafe"
)

const wordSize, blockWords = 8, 8

// A word is eight aligned bytes of memory. Each field starts a list: it is one more than an
// index, or 0.
type word struct{ records, objects int32 }

// places has the words of one run. It is a hash table of blocks of them, since an access is
// mostly near the last. It starts each run small, to stay in the processor's cache, whereas
// a Go map costs as much as the largest run so far.
type places struct {
	blocks []block
	last   int    // the block that was last asked for
	slots  []slot // a power of two, of which at most half are in use
	stamp  uint32 // of the slots in use
	// kept has a pointer to each word in use, so that it is not used again during the run.
	kept []unsafe.Pointer
}

type block struct {
	number uintptr // its address, divided by its size
	words  [blockWords]word
}

type slot struct {
	stamp uint32
	block int32
}

func (p *places) reset() {
	clear(p.kept)
	p.kept, p.blocks, p.slots = p.kept[:0], p.blocks[:0], p.slots[:0]
	p.last = 0
}

// word returns the word that addr is in. The pointer is valid until the next call.
func (p *places) word(addr unsafe.Pointer) *word {
	n := uintptr(addr) / wordSize
	if len(p.blocks) == 0 || p.blocks[p.last].number != n/blockWords {
		p.last = p.index(n / blockWords)
	}
	w := &p.blocks[p.last].words[n%blockWords]
	if *w == (word{}) {
		p.kept = append(p.kept, addr)
	}
	return w
}

// index returns that of the block with a number, which it adds if need be.
func (p *places) index(number uintptr) int {
	if 2*len(p.blocks) >= len(p.slots) {
		p.grow()
	}
	s := p.find(number)
	if s.stamp != p.stamp {
		*s = slot{p.stamp, int32(len(p.blocks))}
		p.blocks = append(p.blocks, block{number: number})
	}
	return int(s.block)
}

// find returns the slot that has a block, or the free one for it.
func (p *places) find(number uintptr) *slot {
	mask := uint64(len(p.slots) - 1)
	for i := uint64(number) * 0x9e3779b97f4a7c15 >> bits.LeadingZeros64(mask); ; i = (i + 1) & mask {
		if s := &p.slots[i]; s.stamp != p.stamp || p.blocks[s.block].number == number {
			return s
		}
	}
}

// grow doubles the slots. A new stamp frees them all.
func (p *places) grow() {
	const fewest = 512
	size := max(2*len(p.slots), fewest)
	p.stamp++
	if size > cap(p.slots) || p.stamp == 0 {
		p.slots = make([]slot, size)
		p.stamp = 1
	}
	p.slots = p.slots[:size]
	for i := range p.blocks {
		*p.find(p.blocks[i].number) = slot{p.stamp, int32(i)}
	}
}
