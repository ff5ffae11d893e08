// Package keys represents sets of search keys, and maps over them, as
// intervals.
//
// The order of keys is taken to be dense: between two keys there is always a
// third, so a gap between the keys of a trace is never empty.
package keys

import (
	"cmp"
	"encoding/binary"
	"math"

	"github.com/forepass/forepass/trace"
)

// A Cut is a place in the order of keys: just below a key, or just above it.
// With cuts for ends, every interval is half-open, whether or not it includes
// the keys that bound it.
//
// A Cut also stands for what lies directly above it: Below(k) for the key k,
// and Above(k) for k+ε.
type Cut struct {
	rank uint64  // orders cuts, as far as 64 bits can
	rest *detail // breaks ties
}

type detail struct {
	key  trace.Value // null if the rank spells the whole key
	side int         // 0 below the key k, 1 above it, and 2 above k+ε
}

// Most keys are spelled by their rank, and their cuts share these.
var below, above, aboveEpsilon = &detail{side: 0}, &detail{side: 1}, &detail{side: 2}

// Below returns the cut just below the key k.
func Below(k trace.Value) Cut { return cut(k, below) }

// Above returns the cut just above the key k.
func Above(k trace.Value) Cut { return cut(k, above) }

// cut ranks a string by its first bytes, and a number by the bits of the nearest
// float64, changed so that they rise as it does.
func cut(k trace.Value, side *detail) Cut {
	if s, ok := k.AsString(); ok {
		var prefix [8]byte
		copy(prefix[:], s)
		rank := min(max(binary.BigEndian.Uint64(prefix[:]), 1), math.MaxUint64-1)
		return Cut{rank, &detail{k, side.side}}
	}
	f, _ := k.AsFloat()
	switch {
	case math.IsInf(f, -1):
		return Cut{0, side}
	case math.IsInf(f, 1):
		return Cut{math.MaxUint64, side}
	case math.Abs(f) >= 0x1p53: // several integers round to f
		side = &detail{k, side.side}
	}
	if f < 0 {
		return Cut{^math.Float64bits(f), side}
	}
	return Cut{math.Float64bits(f) | 1<<63, side}
}

// Key returns the key that c is next to.
func (c Cut) Key() trace.Value {
	switch {
	case !c.rest.key.IsNull():
		return c.rest.key
	case c.rank == 0:
		return trace.Inf(-1)
	case c.rank == math.MaxUint64:
		return trace.Inf(1)
	case c.rank < 1<<63:
		return trace.Float(math.Float64frombits(^c.rank))
	default:
		return trace.Float(math.Float64frombits(c.rank &^ (1 << 63)))
	}
}

// IsAbove reports whether c lies above its key.
func (c Cut) IsAbove() bool { return c.rest.side > 0 }

// Less reports whether c lies below d.
func (c Cut) Less(d Cut) bool {
	if c.rank != d.rank {
		return c.rank < d.rank
	}
	return c.rest.compare(d.rest) < 0
}

// Compare orders cuts.
func (c Cut) Compare(d Cut) int {
	if c.rank != d.rank {
		return cmp.Compare(c.rank, d.rank)
	}
	return c.rest.compare(d.rest)
}

func (a *detail) compare(b *detail) int {
	switch {
	case a == b:
		return 0
	case a.key != b.key:
		return a.key.Compare(b.key)
	default:
		return cmp.Compare(a.side, b.side)
	}
}
