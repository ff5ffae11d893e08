// Package race finds the data races of one scheduled run: pairs of accesses to
// the same bytes by different threads, of which one writes, that are not both
// atomic, and that no synchronisation orders.
//
// It is what lets a search switch threads only where that can matter. If no two
// plain accesses race, every schedule has the effect of one that switches only at
// synchronisation.
//
// The method is that of vector clocks. Each thread counts its releases, and the
// invariant is that its clock has, for every thread, the count up to which that
// thread's accesses come before its own next one. If thread 1 writes x at its
// count 4 and then unlocks, thread 2 has 4 in its clock once it locks, so its read
// of x is ordered. Without the lock it would have less, and the two would race.
package race

import (
	"slices"
	"unsafe"
)

// A Detector follows one run at a time. It knows each access by a site of type S.
// The zero Detector is ready for use.
type Detector[S comparable] struct {
	// Found is called for each race, with the site of the earlier access first.
	Found func(earlier, later S)

	clocks  []clock // by thread
	places  places
	objects []object
	records []record[S]
}

type clock []uint32

// An object is something that threads synchronise on.
type object struct {
	addr     uintptr
	released clock
	next     int32 // as in a word
}

// A record is a thread's last access of one kind to some bytes of a word.
type record[S comparable] struct {
	site   S
	next   int32 // as in a word
	thread int32
	count  uint32
	bytes  uint8
	kind   Kind
}

// A Kind is a set of properties of an access. The zero Kind is a plain read.
type Kind uint8

// The properties.
const (
	Write Kind = 1 << iota
	Atomic
)

// mostWords bounds the part of one access that is looked at.
const mostWords = 256

// Reset starts a new run.
func (d *Detector[S]) Reset() {
	d.places.reset()
	clear(d.records)
	d.clocks, d.objects, d.records = d.clocks[:0], d.objects[:0], d.records[:0]
}

func (d *Detector[S]) clock(thread int) *clock {
	for len(d.clocks) <= thread {
		d.addThread()
	}
	return &d.clocks[thread]
}

func (d *Detector[S]) addThread() {
	thread := len(d.clocks)
	own := extend(&d.clocks)
	*own = append((*own)[:0], make(clock, thread+1)...)
	(*own)[thread] = 1
}

// extend adds an element to a list. That may be one of an earlier run, whose space can be
// used again.
func extend[E any](list *[]E) *E {
	n := len(*list)
	*list = slices.Grow(*list, 1)[:n+1]
	return &(*list)[n]
}

func (c *clock) join(other clock) {
	if missing := len(other) - len(*c); missing > 0 {
		*c = append(*c, make(clock, missing)...)
	}
	for thread, count := range other {
		(*c)[thread] = max((*c)[thread], count)
	}
}

func (c clock) at(thread int32) uint32 {
	if int(thread) < len(c) {
		return c[thread]
	}
	return 0
}

// released returns the clock of the object at addr. The pointer is valid until the next call.
func (d *Detector[S]) released(addr unsafe.Pointer) *clock {
	w := d.places.word(addr)
	for i := w.objects; i != 0; i = d.objects[i-1].next {
		if o := &d.objects[i-1]; o.addr == uintptr(addr) {
			return &o.released
		}
	}
	o := extend(&d.objects)
	*o = object{addr: uintptr(addr), released: o.released[:0], next: w.objects}
	w.objects = int32(len(d.objects))
	return &o.released
}

// Order puts all that one thread has done so far before what another does next.
func (d *Detector[S]) Order(before, after int) {
	d.clock(max(before, after))
	d.clocks[after].join(d.clocks[before])
	d.clocks[before][before]++
}

// Release puts all that the thread has done so far before what follows any later
// Acquire of the object.
func (d *Detector[S]) Release(thread int, object unsafe.Pointer) {
	c := *d.clock(thread)
	d.released(object).join(c)
	c[thread]++
}

// Acquire is the other half of Release.
func (d *Detector[S]) Acquire(thread int, object unsafe.Pointer) {
	d.clock(thread).join(*d.released(object))
}

// Access notes an access to size bytes.
func (d *Detector[S]) Access(thread int, addr unsafe.Pointer, size uintptr, kind Kind, site S) {
	c := *d.clock(thread)
	now := record[S]{site: site, thread: int32(thread), count: c[thread], kind: kind}
	offset := uintptr(addr) % wordSize
	end := min(offset+size, mostWords*wordSize)
	for at := uintptr(0); at < end; at += wordSize {
		bytes := uint8(0xff)
		if at == 0 {
			bytes <<= offset
		}
		if end-at < wordSize {
			bytes &= 1<<(end-at) - 1
		}
		now.bytes = bytes
		d.compare(d.places.word(unsafe.Add(addr, int(at)-int(offset))), &now, c)
	}
}

// compare tests an access against the records of its word, and adds it to them. It takes the
// place of a like one that is ordered before it, if that is its own thread's or from its own
// site: whatever races with that one races with it too. So many threads leave few records.
func (d *Detector[S]) compare(w *word, now *record[S], c clock) {
	replaced := false
	for i := w.records; i != 0; i = d.records[i-1].next {
		r := &d.records[i-1]
		ordered := r.count <= c.at(r.thread)
		if !replaced && r.bytes == now.bytes && r.kind == now.kind && (r.thread == now.thread || ordered && r.site == now.site) {
			r.site, r.thread, r.count = now.site, now.thread, now.count
			replaced = true
			continue
		}
		conflicts := r.bytes&now.bytes != 0 && (r.kind|now.kind)&Write != 0 && r.kind&now.kind&Atomic == 0
		if conflicts && !ordered {
			d.Found(r.site, now.site)
		}
	}
	if !replaced {
		now.next = w.records
		d.records = append(d.records, *now)
		w.records = int32(len(d.records))
	}
}
