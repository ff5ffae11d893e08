// Package maps has types whose methods do, and do not, mean what their names suggest.
package maps

import (
	"log"
	"sync"
)

// Full has every operation.
type Full struct{ sync.Map }

func (f *Full) Has(k any) bool       { _, ok := f.Load(k); return ok }
func (f *Full) Insert(k, v any) bool { _, ok := f.LoadOrStore(k, v); return !ok }
func (f *Full) Remove(k any) bool    { _, ok := f.LoadAndDelete(k); return ok }

// Odd has conventions of its own.
type Odd struct{ m sync.Map }

func (o *Odd) Get(k int) (any, bool)       { return o.m.Load(k) }
func (o *Odd) Add(k, v int) (existed bool) { _, ok := o.m.LoadOrStore(k, v); return ok }
func (o *Odd) Set(k, v int)                { o.m.LoadOrStore(k, v) }
func (o *Odd) Remove(k int) (done bool)    { o.m.Delete(k); return true }
func (o *Odd) Swap(k, v int) (int, bool)   { panic("not written yet") }

// An Engine has room for so many keys, each of which ends in 8 bytes of version.
type Engine struct {
	room int
	m    map[string]int
}

func NewEngine(room int) *Engine { return &Engine{room, map[string]int{}} }

func (e *Engine) Get(k []byte) int { return e.m[string(k[:len(k)-8])] }

func (e *Engine) Put(k []byte, v int) {
	if len(e.m) == e.room {
		log.Fatal("full")
	}
	e.m[string(k[:len(k)-8])] = v
}

// A Cache is meant to forget keys, and Leaky is not.
type (
	Cache struct{ Leaky }
	Leaky struct{ slots [64]struct{ k, v int } }
)

func (l *Leaky) Put(k, v int) { l.slots[k%64].k, l.slots[k%64].v = k, v }

func (l *Leaky) Get(k int) (int, bool) { return l.slots[k%64].v, l.slots[k%64].k == k }
