package check

import "github.com/forepass/forepass/internal/engine/replay"

// SetPacking says when c is to pack the objects that are out of use.
func (c *Checker) SetPacking(p replay.Packing) { c.replay.Packing = p }

// Unpacked returns how often c has needed a packed object again.
func (c *Checker) Unpacked() int { return c.replay.Heap.Unpacked() }
