//go:build gc && !go1.27

package early

import _ "unsafe" // for go:linkname

// Before admitting another release of Go, see that it has these variables, and that it
// initialises this package before any that makes a map.

//go:linkname aesKey runtime.aeskeysched
var aesKey [16]uintptr

//go:linkname fallbackKey runtime.hashkey
var fallbackKey [4]uintptr

func keys() [2][]uintptr { return [2][]uintptr{aesKey[:], fallbackKey[:]} }
