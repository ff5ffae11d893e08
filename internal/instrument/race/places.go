package race

import (
	"math/bits"
	"unsafe"
)

// places numbers the addresses of one run from 0. It is a hash table that is emptied in
// the time that it took to fill. A Go map costs as much as the largest run so far.
type places struct {
	// addrs are pointers so that the memory is not used again during the run.
	addrs []unsafe.Pointer
	slots []slot // a power of two, of which at most half are in use
	run   uint32
}

// A slot is in use if it is of the present run.
type slot struct {
	addr   uintptr
	run    uint32
	number int32
}

func (p *places) reset() {
	clear(p.addrs)
	p.addrs = p.addrs[:0]
	p.run++
	if p.run == 0 {
		p.slots = nil
	}
}

// number returns that of an address, which is the next if it has none yet.
func (p *places) number(addr unsafe.Pointer) int {
	if 2*len(p.addrs) >= len(p.slots) {
		p.grow()
	}
	s := p.find(uintptr(addr))
	if s.run != p.run {
		*s = slot{uintptr(addr), p.run, int32(len(p.addrs))}
		p.addrs = append(p.addrs, addr)
	}
	return int(s.number)
}

// find returns the slot that has the address, or the free one for it.
func (p *places) find(addr uintptr) *slot {
	mask := uint64(len(p.slots) - 1)
	for i := uint64(addr) * 0x9e3779b97f4a7c15 >> bits.LeadingZeros64(mask); ; i = (i + 1) & mask {
		if s := &p.slots[i]; s.run != p.run || s.addr == addr {
			return s
		}
	}
}

func (p *places) grow() {
	const fewest = 256
	p.slots = make([]slot, max(2*len(p.slots), fewest))
	p.run = 1
	for i, addr := range p.addrs {
		*p.find(uintptr(addr)) = slot{uintptr(addr), p.run, int32(i)}
	}
}
