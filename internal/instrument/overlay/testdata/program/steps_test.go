package program

// The tests of this file need to be rewritten.

import (
	"bytes"
	"container/list"
	"encoding/binary"
	"fmt"
	"hash/maphash"
	"maps"
	"slices"
	"sort"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/forepass/forepass/internal/run/sched"
	"github.com/forepass/forepass/internal/testutil/sessiontest"
)

type state int

func (s *state) set(v state) { *s = v }

type pair struct{ a, b int }

func (p pair) first() int { return p.a }

type node struct {
	key   int
	n     int
	state state
	pair  pair
	ints  []int
	bytes []byte
	m     map[int]int
	list  list.List
	next  atomic.Pointer[node]
	table sync.Map
}

var global int

func newNode() *node {
	global = 0
	return &node{key: 1, ints: append(make([]int, 0, 4), 2, 1), bytes: make([]byte, 8), m: map[int]int{0: 1}}
}

func both(a, b func()) {
	var group sync.WaitGroup
	group.Go(a)
	group.Go(b)
	group.Wait()
}

// Each write changes what its read returns.
var accesses = map[string]struct {
	read  func(*node) any
	write func(*node)
}{
	"struct":         {func(n *node) any { return n.pair.a }, func(n *node) { n.pair = pair{1, 2} }},
	"copy of struct": {func(n *node) any { return n.pair }, func(n *node) { n.pair.b = 1 }},
	"value receiver": {func(n *node) any { return (&n.pair).first() }, func(n *node) { n.n, n.pair.a = 1, 1 }},
	"pointer method": {func(n *node) any { return n.state }, func(n *node) { n.state.set(1) }},
	"global":         {func(*node) any { return global }, func(*node) { global |= 1 }},
	"append":         {func(n *node) any { return n.ints[:3][2] }, func(n *node) { _ = append(n.ints, 1) }},
	"copy":           {func(n *node) any { return string(n.bytes) }, func(n *node) { copy(n.bytes, "x") }},
	"clear":          {func(n *node) any { return slices.Contains(n.ints, 1) }, func(n *node) { clear(n.ints) }},
	"insert":         {func(n *node) any { return n.ints[0] }, func(n *node) { _ = slices.Insert(n.ints, n.n, 7) }},
	"map entry":      {func(n *node) any { return n.m[0] }, func(n *node) { n.m[0]++ }},
	"delete":         {func(n *node) any { return len(n.m) }, func(n *node) { delete(n.m, 0) }},
	"list":           {func(n *node) any { return n.list.Len() }, func(n *node) { n.list.PushBack(1) }},
	"atomic":         {func(n *node) any { return n.next.Load() == n }, func(n *node) { n.next.Store(n) }},
	"maps.Copy":      {func(n *node) any { return n.m[0] }, func(n *node) { maps.Copy(n.m, map[int]int{0: 2}) }},
	"sync.Map": {
		func(n *node) any { v, _ := n.table.Load(1); return v },
		func(n *node) { n.table.Store(1, 1); n.table.Clear(); n.table.LoadOrStore(1, 2) },
	},
	"binary": {
		func(n *node) any { return bytes.Equal(n.bytes[:1], []byte{0}) },
		func(n *node) { binary.LittleEndian.PutUint32(n.bytes, 1) },
	},
	"range": {func(n *node) any {
		for _, v := range n.ints {
			return v
		}
		return nil
	}, func(n *node) { sort.Ints(n.ints) }},
	"range over map": {func(n *node) any {
		for _, v := range n.m {
			return v
		}
		return nil
	}, func(n *node) { clear(n.m) }},
}

func TestWriteCanComeBetweenTwoReads(t *testing.T) {
	for name, access := range accesses {
		got := sessiontest.Outcomes(t, func() string {
			n := newNode()
			var same bool
			both(func() { same = access.read(n) == access.read(n) }, func() { access.write(n) })
			return fmt.Sprint(same)
		})
		expect(t, name+" [false true]", name, got)
	}
}

func TestWritesCanBeUndone(t *testing.T) {
	for name, access := range accesses {
		n := newNode()
		before := access.read(n)
		record := sessiontest.Run(t, new(sched.Script), func() { access.write(n) })
		if access.read(n) == before {
			t.Errorf("%s: the write changed nothing", name)
		}
		for _, w := range slices.Backward(record.Writes) {
			w.Swap()
		}
		if after := access.read(n); after != before {
			t.Errorf("%s: %v was taken back to %v", name, before, after)
		}
	}
}

func TestUpdateCanBeLost(t *testing.T) {
	for _, add := range []func(*int, int){
		func(p *int, _ int) { *p++ },
		func(p *int, bit int) { *p |= bit },
	} {
		got := sessiontest.Outcomes(t, func() string {
			var n, alone int
			add(&alone, 1)
			add(&alone, 2)
			both(func() { add(&n, 1) }, func() { add(&n, 2) })
			return fmt.Sprint(n == alone)
		})
		expect(t, "[false true]", got)
	}
	expect(t, "[1 2]", sessiontest.Outcomes(t, func() string {
		captured := 0
		both(func() { captured++ }, func() { captured++ })
		return fmt.Sprint(captured)
	}))
}

func TestLocalsAndKeysTakeNoSteps(t *testing.T) {
	n := newNode()
	steps := func(turns int) int {
		return sessiontest.Run(t, new(sched.Script), func() {
			both(func() {}, func() {
				var sums [4]pair
				for i := range turns {
					sums[i%4].a += n.key
				}
			})
		}).Steps
	}
	expect(t, "0", steps(100)-steps(0))
}

func TestProbesAllocateNothing(t *testing.T) {
	n := newNode()
	work := func() {
		n.n, n.pair.a = n.pair.a, n.n
		n.m[0]++
		n.ints = append(n.ints[:1], n.n)
		for _, v := range n.ints {
			n.n += v
		}
		n.next.Store(n.next.Load())
	}
	expect(t, "0", testing.AllocsPerRun(10, work))
}

func TestSeedsAndMapOrderRepeat(t *testing.T) {
	var runs [2]string
	for i := range runs {
		sessiontest.Run(t, new(sched.Script), func() {
			a, b := maphash.MakeSeed(), maphash.MakeSeed()
			runs[i] = fmt.Sprint(a != b, a, b)
			for key := range map[any]bool{1: true, 2: true, "a": true, pair{1, 2}: true, pair{}: true, nil: true} {
				runs[i] += fmt.Sprint(key)
			}
		})
	}
	expect(t, "true "+runs[0], runs[0][:4], runs[1])
}
