package hindsight

import (
	"cmp"
	"slices"
	"unsafe"
)

// A span is some bytes of memory. Its pointer keeps them from being used again.
type span struct {
	addr unsafe.Pointer
	size uintptr
}

func (s span) start() uintptr { return uintptr(s.addr) }
func (s span) end() uintptr   { return uintptr(s.addr) + s.size }

func (s span) overlaps(t span) bool { return max(s.start(), t.start()) < min(s.end(), t.end()) }
func (s span) covers(t span) bool   { return s.start() <= t.start() && t.end() <= s.end() }

// A spanIndex finds, among numbered spans, those that overlap another. Add them
// all, and then sort it.
type spanIndex []indexed

type indexed struct {
	start, end uintptr
	furthest   uintptr // the highest end of this span and those before it
	number     int
}

func (x *spanIndex) add(s span, number int) {
	if s.size > 0 {
		*x = append(*x, indexed{start: s.start(), end: s.end(), number: number})
	}
}

func (x spanIndex) sort() {
	slices.SortFunc(x, func(a, b indexed) int { return cmp.Compare(a.start, b.start) })
	var furthest uintptr
	for i := range x {
		furthest = max(furthest, x[i].end)
		x[i].furthest = furthest
	}
}

// appendOverlapping appends the numbers of the spans that overlap s, in no order.
func (x spanIndex) appendOverlapping(list []int, s span) []int {
	if s.size == 0 {
		return list
	}
	// A reader makes many such searches, so this calls no comparison.
	low, high := 0, len(x)
	for low < high {
		if middle := (low + high) >> 1; x[middle].start < s.end() {
			low = middle + 1
		} else {
			high = middle
		}
	}
	for i := low - 1; i >= 0 && x[i].furthest > s.start(); i-- {
		if x[i].end > s.start() {
			list = append(list, x[i].number)
		}
	}
	return list
}

// A spanFilter tells at once of most spans that they overlap none of those added. It has a
// bit for each word of memory, which words far apart share.
type spanFilter [64]uint64

const wordSize, filterWords = 8, 64 * uintptr(len(spanFilter{}))

// words returns the numbers of the first word of s and of the one after its last, as far as
// they have different bits.
func (s span) words() (first, end uintptr) {
	first = s.start() / wordSize
	return first, min((s.end()+wordSize-1)/wordSize, first+filterWords)
}

func (f *spanFilter) add(s span) {
	for word, end := s.words(); word < end; word++ {
		f[word%filterWords/64] |= 1 << (word % 64)
	}
}

func (f *spanFilter) mayHave(s span) bool {
	for word, end := s.words(); word < end; word++ {
		if f[word%filterWords/64]&(1<<(word%64)) != 0 {
			return true
		}
	}
	return false
}
