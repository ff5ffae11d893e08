//go:build !((amd64 || arm64) && gc)

package goid

import "unsafe"

func self() unsafe.Pointer { return nil }
