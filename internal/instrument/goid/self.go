//go:build (amd64 || arm64) && gc

package goid

import "unsafe"

// self returns the runtime's record of the calling goroutine.
func self() unsafe.Pointer
