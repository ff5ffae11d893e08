// Command hashes prints a hash that depends on nothing but the runtime's keys. It panics if a
// map that was filled while packages were initialised has lost an entry.
package main

import (
	"hash/maphash"
	"unicode"
	"unsafe"

	_ "github.com/forepass/forepass/forepasstest/probe/early"
)

func main() {
	for name, table := range unicode.Scripts {
		if unicode.Scripts[name] != table {
			panic("unicode.Scripts has lost " + name)
		}
	}
	bits := uint64(1)
	seed := *(*maphash.Seed)(unsafe.Pointer(&bits))
	// A long text takes in all of a key.
	println(maphash.Comparable(seed, 7), maphash.Bytes(seed, make([]byte, 128)))
}
