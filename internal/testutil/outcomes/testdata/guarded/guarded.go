// Package guarded has types whose parts another package cannot name.
package guarded

import "sync"

type lock struct{ sync.Mutex }

// A Box has the methods of a mutex, through an unexported field.
type Box struct {
	lock
	N int
}

type secret struct{ n int }

// Secret returns a value of an unexported type.
func Secret(n int) secret { return secret{n} }
