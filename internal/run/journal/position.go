package journal

import (
	"path"
	"runtime"
	"strconv"
	"sync"
)

var positions sync.Map // from a program counter to its position

// Caller returns the position of a call on the stack: that of Caller's caller
// for a skip of 1, and so on. It is empty if positions are off.
func (t *Thread) Caller(skip int) string {
	if !t.Positions() {
		return ""
	}
	var pc [1]uintptr
	runtime.Callers(skip+2, pc[:])
	if pos, ok := positions.Load(pc[0]); ok {
		return pos.(string)
	}
	frame, _ := runtime.CallersFrames([]uintptr{pc[0]}).Next()
	pos := Position(frame)
	positions.Store(pc[0], pos)
	return pos
}

// Position returns a frame's position as "file.go:12". It has no directory, so
// that a trace does not depend on where the source lies.
func Position(frame runtime.Frame) string {
	return path.Base(frame.File) + ":" + strconv.Itoa(frame.Line)
}
