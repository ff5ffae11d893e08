package keys

// A Bag is a union of sets that can be taken out again. The zero Bag is empty.
type Bag struct {
	// While all that it holds are copies of one set, as is usual, counts is empty.
	only   Set
	copies int
	counts Map[int]
}

// Add puts s in, and returns the keys that the bag did not have.
func (b *Bag) Add(s Set) Set {
	switch {
	case s.Empty():
		return nil
	case b.Empty():
		b.only, b.copies = s, 1
		return s
	case b.only.Equal(s):
		b.copies++
		return nil
	default:
		return b.shift(s, 1, 0)
	}
}

// Remove takes out keys that were put in, and returns those that are now gone.
func (b *Bag) Remove(s Set) Set {
	switch {
	case s.Empty():
		return nil
	case !b.only.Equal(s):
		return b.shift(s, -1, 1)
	case b.copies > 1:
		b.copies--
		return nil
	default:
		b.only, b.copies = nil, 0
		return s
	}
}

// shift adds delta to the counts of s, and returns the keys whose count was edge.
func (b *Bag) shift(s Set, delta, edge int) Set {
	if b.copies > 0 {
		b.counts.Set(b.only, b.copies)
		b.only, b.copies = nil, 0
	}
	var buffer [8]Cut
	crossed := Set(buffer[:0])
	b.counts.Update(s, func(lo, hi Cut, n int) int {
		if n == edge {
			crossed = crossed.extend(lo, hi)
		}
		return n + delta
	})
	return lasting(crossed, s, nil)
}

// Empty reports whether the bag has no keys.
func (b *Bag) Empty() bool { return b.copies == 0 && b.counts.Empty() }

// Emptied returns an empty bag that takes over the space of b.
func (b *Bag) Emptied() Bag { return Bag{counts: b.counts.Emptied()} }

// Has reports whether the bag includes what lies directly above c.
func (b *Bag) Has(c Cut) bool { return b.only.Has(c) || b.counts.At(c) > 0 }

// Within returns the keys of s that the bag has.
func (b *Bag) Within(s Set) Set {
	if s.Empty() || b.counts.Empty() {
		return s.Intersect(b.only)
	}
	var buffer [8]Cut
	out := Set(buffer[:0])
	for part := range b.counts.Within(s) {
		out = out.extend(part[0], part[1])
	}
	return lasting(out, s, nil)
}

// extend adds an interval above all others to a set still being built.
func (s Set) extend(lo, hi Cut) Set {
	if n := len(s); n > 0 && s[n-1].Compare(lo) == 0 {
		s[n-1] = hi
		return s
	}
	return append(s, lo, hi)
}
