package structures

import "sync/atomic"

// A Cache has two slots, and a key takes its slot from any other.
type Cache struct {
	Fault Fault
	slots [2]atomic.Pointer[entry]
}

func (c *Cache) slot(key int) *atomic.Pointer[entry] { return &c.slots[key%len(c.slots)] }

// Get returns a key's value, if the cache still has it.
func (c *Cache) Get(key int) (int, bool) {
	e := c.slot(key).Load()
	if e == nil || e.key != key {
		return 0, false
	}
	if c.Fault == PromotesLate {
		c.slot(key).Store(e)
	}
	return e.value, true
}

// Put sets a key's value.
func (c *Cache) Put(key, value int) { c.slot(key).Store(&entry{key, value}) }

// Discard empties the key's slot.
func (c *Cache) Discard(key int) { c.slot(key).Store(nil) }
