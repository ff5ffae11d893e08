package nodeview

import (
	"slices"
	"unsafe"
)

const wordSize = unsafe.Sizeof(uintptr(0))

// A watcher remembers the memory that one node's fields were read from. To
// compare it again is far cheaper than to read the fields.
type watcher struct{ words []word }

type word struct {
	addr unsafe.Pointer
	size uintptr // 1, 4 or 8
	bits uint64
}

// watch remembers size bytes at addr, in the widest aligned words that fit.
func (w *watcher) watch(addr unsafe.Pointer, size uintptr) {
	for offset := uintptr(0); offset < size; {
		next := word{addr: unsafe.Add(addr, offset), size: 1}
		for _, n := range [...]uintptr{4, 8} {
			if size-offset >= n && uintptr(next.addr)%n == 0 {
				next.size = n
			}
		}
		if n := len(w.words); n == 0 || w.words[n-1].addr != next.addr || w.words[n-1].size < next.size {
			next.bits = load(next.addr, next.size)
			w.words = append(w.words, next)
		}
		offset += next.size
	}
}

func (w *watcher) changed() bool {
	for i := range w.words {
		if x := &w.words[i]; load(x.addr, x.size) != x.bits {
			return true
		}
	}
	return false
}

// watches reports whether addr is in a watched word.
func (w *watcher) watches(addr unsafe.Pointer) bool {
	return slices.ContainsFunc(w.words, func(x word) bool { return within(addr, x.addr, x.size) })
}

// within reports whether addr is among the size bytes at base.
func within(addr, base unsafe.Pointer, size uintptr) bool { return uintptr(addr)-uintptr(base) < size }

// load returns the unsigned integer of that size at addr.
func load(addr unsafe.Pointer, size uintptr) uint64 {
	switch size {
	case 8:
		return *(*uint64)(addr)
	case 4:
		return uint64(*(*uint32)(addr))
	case 2:
		return uint64(*(*uint16)(addr))
	default:
		return uint64(*(*uint8)(addr))
	}
}
