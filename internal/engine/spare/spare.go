// Package spare keeps values that are out of use, to save allocating others.
package spare

// A List holds spare values. The zero List is empty.
type List[T any] []*T

// Put adds a value, which nothing may use until Get returns it.
func (l *List[T]) Put(x *T) { *l = append(*l, x) }

// Get takes out a value as it was put in, or else returns a new one.
func (l *List[T]) Get() *T {
	last := len(*l) - 1
	if last < 0 {
		return new(T)
	}
	x := (*l)[last]
	*l = (*l)[:last]
	return x
}
