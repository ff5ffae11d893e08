// Package hashkey makes the runtime's hashes the same in every process.
//
// Maps, hash/maphash and the functions that packages link to all mix in a key that the
// runtime draws at start-up. A map that has entries loses them if that key changes. So
// this package imports nothing, which lets it run before any map is made.
package hashkey

import "unsafe"

//go:linkname memhash runtime.memhash
//go:noescape
func memhash(p unsafe.Pointer, seed, size uintptr) uintptr

var tried, fixed bool

// Fix replaces the runtime's keys by constants. It must be called before any map is made.
func Fix(keys [2][]uintptr) {
	tried = true
	before := sample()
	var word uint64
	for _, key := range keys {
		for i := range key {
			word = word*6364136223846793005 + 1442695040888963407
			key[i] = uintptr(word^word>>32) | 1
		}
	}
	fixed = sample() != before
}

func sample() uintptr {
	var data [64]byte
	return memhash(unsafe.Pointer(&data), 0, unsafe.Sizeof(data))
}

// Tried reports whether [Fix] has been called, as it is in an instrumented program.
func Tried() bool { return tried }

// Fixed reports whether [Fix] has been seen to take effect.
func Fixed() bool { return fixed }
