package flow

import (
	"cmp"
	"container/heap"
	"math"
	"slices"
)

// An order is a list of nodes in which any two can be compared in constant
// time. The invariant is that every edge that is not closing goes from earlier
// to later.
//
// Say the order is root a b c, with the edges root → a → b and root → c, and a
// write adds c → a. Then c, which is all that leads to it in that stretch, moves
// in front of a: root c a b. Had there been a path from a to c, no move would do,
// and the new edge would be closing.
//
// The list is circular, and its labels rise from that of base, modulo 2^64.
// They are kept by the method of Dietz and Sleator.
type order struct {
	base        node
	found, next []*node // scratch space for searches
}

func (o *order) init() { o.base.prev, o.base.next = &o.base, &o.base }

func (o *order) rank(n *node) uint64 { return n.label - o.base.label }

func (o *order) insert(n, after *node) {
	gap := func(to *node) uint64 {
		if to == after {
			return math.MaxUint64
		}
		return to.label - after.label
	}
	// Find the shortest stretch that is sparse enough, and spread it out.
	count := uint64(1)
	end := after.next
	for gap(end) <= count*count*2 {
		count++
		end = end.next
	}
	stride := gap(end) / count
	label := after.label
	for m := after.next; m != end; m = m.next {
		label += stride
		m.label = label
	}
	// The cap leaves room for the many nodes that may follow n.
	n.label = after.label + min(gap(after.next)/2, 1<<36)
	n.prev, n.next = after, after.next
	n.prev.next, n.next.prev = n, n
}

func (o *order) remove(n *node) {
	n.prev.next, n.next.prev = n.next, n.prev
}

// putBefore makes a precede b, and reports false if there is a path from b to a.
//
// Either b and what follows from it can move behind a, or a and what leads to
// it in front of b. Searching both ways in turn costs only as much as the
// cheaper move: a few nodes for a rotation, and not one of its subtrees.
func (o *order) putBefore(a, b *node) bool {
	if o.rank(a) < o.rank(b) {
		return true
	}
	for limit := 8; ; limit *= 4 {
		for _, forward := range [...]bool{true, false} {
			if cycle := o.search(a, b, forward, limit); cycle {
				return false
			}
			if len(o.found) > limit {
				continue
			}
			if forward {
				o.move(o.found, a)
			} else {
				o.move(o.found, b.prev)
			}
			return true
		}
	}
}

// search leaves in o.found the nodes between b and a that follow from b, or
// that lead to a. It gives up once it has more than limit.
func (o *order) search(a, b *node, forward bool, limit int) (cycle bool) {
	start, goal := a, b
	if forward {
		start, goal = b, a
	}
	o.found = append(o.found[:0], start)
	for i := 0; i < len(o.found) && len(o.found) <= limit && !cycle; i++ {
		for _, n := range o.neighbours(o.found[i], forward) {
			cycle = cycle || n == goal
			if !n.visited && o.rank(b) < o.rank(n) && o.rank(n) < o.rank(a) {
				n.visited = true
				o.found = append(o.found, n)
			}
		}
	}
	for _, n := range o.found {
		n.visited = false
	}
	return cycle
}

func (o *order) neighbours(n *node, forward bool) []*node {
	o.next = o.next[:0]
	if forward {
		for _, e := range n.out {
			if e != nil && !e.closing {
				o.next = append(o.next, e.to)
			}
		}
		return o.next
	}
	for _, e := range n.in {
		if !e.closing {
			o.next = append(o.next, e.from)
		}
	}
	return o.next
}

// move puts the nodes directly behind after, in their present order.
func (o *order) move(nodes []*node, after *node) {
	slices.SortFunc(nodes, func(m, n *node) int { return cmp.Compare(o.rank(m), o.rank(n)) })
	for _, n := range nodes {
		o.remove(n)
		o.insert(n, after)
		after = n
	}
}

// A queue holds nodes, the earliest first, as a [container/heap.Interface]. A
// rearrangement never disturbs it, because only nodes up to the one being
// recomputed are moved.
type queue struct {
	order *order
	nodes []*node
}

func (q *queue) push(n *node) { heap.Push(q, n) }
func (q *queue) pop() *node   { return heap.Pop(q).(*node) }

func (q *queue) Len() int           { return len(q.nodes) }
func (q *queue) Less(i, j int) bool { return q.order.rank(q.nodes[i]) < q.order.rank(q.nodes[j]) }
func (q *queue) Swap(i, j int)      { q.nodes[i], q.nodes[j] = q.nodes[j], q.nodes[i] }
func (q *queue) Push(n any)         { q.nodes = append(q.nodes, n.(*node)) }

func (q *queue) Pop() any {
	n := q.nodes[len(q.nodes)-1]
	q.nodes = q.nodes[:len(q.nodes)-1]
	return n
}
