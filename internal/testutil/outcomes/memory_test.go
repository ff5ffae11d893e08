package outcomes_test

import (
	"testing"

	"github.com/forepass/forepass/internal/testutil/outcomes"
)

type state int

func (s *state) set(v state) { *s = v }

type record struct {
	count, gen int
	state      state
}

func TestUpdateCanBeLost(t *testing.T) {
	both := func(a, b func(*record)) func() int {
		return func() int {
			r := new(record)
			together(func() { a(r) }, func() { b(r) })
			return r.count
		}
	}
	increment := func(r *record) { r.count++ }
	outcomes.Expect(t, both(increment, increment), 1, 2)
	outcomes.Expect(t, both(func(r *record) { r.count += 1 }, func(r *record) { r.count += 2 }), 1, 2, 3) //nolint:revive // the operator is what is tested
	outcomes.Expect(t, both(func(r *record) { r.count |= 1 }, func(r *record) { r.count |= 2 }), 1, 2, 3)
}

// twoReads returns a program that reads twice beside a write.
func twoReads(read func(*record) int, write func(*record)) func() [2]int {
	return func() (seen [2]int) {
		r := new(record)
		together(func() { seen = [2]int{read(r), read(r)} }, func() { write(r) })
		return seen
	}
}

// inOrder is what two reads can see beside a write of 1.
var inOrder = [][2]int{{0, 0}, {0, 1}, {1, 1}}

func TestStoreOfAWholeStructComesBetweenReads(t *testing.T) {
	outcomes.Expect(t, twoReads(func(r *record) int { return r.gen }, func(r *record) { *r = record{gen: 1} }), inOrder...)
}

func TestPointerMethodComesBetweenReads(t *testing.T) {
	outcomes.Expect(t, twoReads(func(r *record) int { return int(r.state) }, func(r *record) { r.state.set(1) }), inOrder...)
}

func TestCopyOfAStructIsAStep(t *testing.T) {
	read := func(r *record) int {
		whole := *r
		return whole.gen
	}
	outcomes.Expect(t, twoReads(read, func(r *record) { r.gen = 1 }), inOrder...)
}

func TestElementsOfARangeAreSteps(t *testing.T) {
	outcomes.Expect(t, func() (seen [2]int) {
		cells := make([]int, 2)
		together(func() {
			for i, v := range cells { //nolint:staticcheck // the loop is what is tested
				seen[i] = v
			}
		}, func() {
			cells[0] = 1
			cells[1] = 1
		})
		return seen
	}, [2]int{0, 0}, [2]int{0, 1}, [2]int{1, 0}, [2]int{1, 1})
}

type arena struct{ nodes []struct{ left int } }

// alloc moves the nodes.
func (a *arena) alloc() int {
	a.nodes = append(a.nodes[:len(a.nodes):len(a.nodes)], struct{ left int }{})
	return len(a.nodes) - 1
}

func TestUpdateFollowsTheCallThatMovesItsTarget(t *testing.T) {
	outcomes.Expect(t, func() int {
		a := new(arena)
		a.alloc()
		a.nodes[0].left += a.alloc()
		return a.nodes[0].left
	}, 1)
}
