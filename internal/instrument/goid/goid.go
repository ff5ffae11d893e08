// Package goid tells goroutines apart by the numbers that stack traces give them. Unlike
// a profiler label, a number is never inherited, changed or used again.
package goid

import (
	"fmt"
	"runtime"
	"runtime/metrics"
	"strings"
	"unsafe"
)

// An ID is the number of a goroutine.
type ID uint64

// A descriptor is the start of the runtime's record of a goroutine, which is longer.
type descriptor [32]ID

// index is where a descriptor has its number, or -1.
var index = findIndex()

// findIndex returns the one place at which each of a few goroutines has its own number.
func findIndex() int {
	const goroutines = 4
	if self() == nil {
		return -1
	}
	var matches [len(descriptor{})]int
	done := make(chan struct{})
	for range goroutines {
		go func() {
			id := fromStack()
			for i, word := range (*descriptor)(self()) {
				if word == id {
					matches[i]++
				}
			}
			done <- struct{}{}
		}()
		<-done
	}
	for i, n := range matches {
		if n == goroutines {
			return i
		}
	}
	return -1
}

// Current returns the number of the calling goroutine. It is quick on amd64 and arm64.
func Current() ID {
	if index < 0 {
		return fromStack()
	}
	return Of(self())
}

// Of returns the number in the runtime's record of a goroutine, or 0 if it cannot tell.
func Of(g unsafe.Pointer) ID {
	if g == nil || index < 0 {
		return 0
	}
	return (*descriptor)(g)[index]
}

func fromStack() (id ID) {
	var buf [32]byte
	for _, digit := range buf[len("goroutine "):runtime.Stack(buf[:], false)] {
		if digit == ' ' {
			break
		}
		id = 10*id + ID(digit-'0')
	}
	return id
}

// Stack returns the stack trace of a goroutine, or "" if that has ended.
func Stack(id ID) string {
	heading := fmt.Sprintf("goroutine %d ", id)
	for stack := range strings.SplitSeq(Stacks(), "\n\n") {
		if strings.HasPrefix(stack, heading) {
			return stack
		}
	}
	return ""
}

// Stacks returns the stack traces of all goroutines, with an empty line between two.
func Stacks() string {
	for size := 32 << 10; ; size *= 4 {
		dump := make([]byte, size)
		if n := runtime.Stack(dump, true); n < size {
			return string(dump[:n])
		}
	}
}

// Created returns the number of goroutines that the process has made.
func Created() uint64 {
	sample := [1]metrics.Sample{{Name: "/sched/goroutines-created:goroutines"}}
	metrics.Read(sample[:])
	return sample[0].Value.Uint64()
}
