package program

// The tests of this file pass both as they are and rewritten.

import (
	"errors"
	"fmt"
	"math"
	"runtime"
	"strings"
	"testing"
	"unsafe"
)

type tree struct {
	nodes []struct{ left int }
	n     int
}

// alloc moves the nodes.
func (t *tree) alloc() int {
	t.nodes = append(t.nodes[:len(t.nodes):len(t.nodes)], struct{ left int }{})
	t.n++
	return t.n
}

func (t *tree) two() (int, error) { return t.alloc(), errors.ErrUnsupported }

func expect(t *testing.T, want string, got ...any) {
	t.Helper()
	if text := fmt.Sprintf("%v", got); text != "["+want+"]" {
		t.Errorf("got %s, want [%s]", text, want)
	}
}

func TestCallsComeBeforeReads(t *testing.T) {
	p := new(tree)
	p.alloc()
	p.nodes[0].left += p.alloc()
	p.nodes[1].left = p.alloc()
	var err error
	p.nodes[2].left, err = p.two()
	sum := p.n + p.alloc()
	inner := max(p.n, 0) + p.alloc()
	expect(t, "[{2} {3} {4}] 10 11 true", p.nodes[:3], sum, inner, err != nil)
	if p.n != p.alloc() || p.n > 0 && p.n != p.alloc() {
		t.Error("a condition read first")
	}
	if same := p.n == p.alloc(); !same {
		t.Error("a header read first")
	}
	switch p.n - p.alloc() {
	case 0:
	default:
		t.Error("a tag read first")
	}
}

func TestAssignments(t *testing.T) {
	s, m, i := []int{1, 2, 3}, map[any]int{}, 0
	i, s[i] = 1, 9
	s[1], s[2] = s[2], s[1]
	m["a"]++
	m[1], m["a"] = m["a"], 5
	var first error
	get := func() error { return first }
	n, first := new(tree).two()
	expect(t, "[9 3 2] 1 5 1 true", s, m[1], m["a"], n*i, get() != nil)
}

func TestRanges(t *testing.T) {
	c := make(chan int, 1)
	c <- 7
	close(c)
	var v, count int
	for v = range c {
	}
	for range map[float64]int{math.NaN(): 1, 2: 2} {
		count++
	}
	var none *struct{ a [2]int }
	for range none.a {
		count++
	}
	var each []func() int
outer:
	for _, x := range []int{1, 2, 3} {
		for range 2 {
			each = append(each, func() int { return x })
			continue outer
		}
	}
	expect(t, "7 4 1 3", v, count, each[0](), each[2]())
}

func TestLinesStay(t *testing.T) {
	line := func(...int) int {
		_, file, n, _ := runtime.Caller(1)
		if !strings.HasSuffix(file, "/program/order_test.go") {
			t.Errorf("the file is %s", file)
		}
		return n
	}
	p := new(tree)
	start := line()
	lines := []int{p.n,
		line(
			p.alloc(),
		),
		line(),
	}
	expect(t, "2 5 7", lines[1]-start, lines[2]-start, line()-start)
}

type (
	ptr[T any]  struct{ p unsafe.Pointer }
	link[T any] struct{ next ptr[link[T]] }
	source      struct{}
)

func cast[T any](p unsafe.Pointer) *link[T] { return (*link[T])(p) }

func (source) C() chan int { return nil }

func send[A, B any](c chan<- string, a A, b B) { c <- fmt.Sprint(a, b) }

func TestAwkwardSyntax(t *testing.T) {
	c := make(chan string, 1)
	tree := &tree{n: 3}
	go send[uint8](c, 1<<tree.n, cast[int](nil))
	got := new(string)
	select {
	case <-source{}.
		C():
	case *got = <-c:
	}
	goto end
end:
	expect(t, "8 <nil>", *got)
}

var (
	counted = 0
	first   = count()
	second  = counted
)

func count() int {
	counted++
	return counted
}

func TestVariablesAreInitialisedInTheirOrder(t *testing.T) { expect(t, "1 1", first, second) }

func TestStoresBeforeOneThatPanicsAreMade(t *testing.T) {
	m := map[int]int{}
	var missing *tree
	last := 0
	defer func() { expect(t, "true map[1:2] 0", recover() != nil, m, last) }()
	m[1], missing.n, last = 2, 3, 4
}

func TestValuesTakeTheTypesOfTheirTargets(t *testing.T) {
	type truth bool
	p := new(struct {
		small uint8
		wide  float64
		ok    truth
		boxed any
		f     func(float64) float64
	})
	n := 8
	p.small, p.wide, p.ok, p.boxed, p.f = 1<<n>>1, 1, n > 0, truth(n > 0), same
	expect(t, "0 1 true true 2", p.small, p.wide, p.ok, p.boxed == truth(true), p.f(2))
	_, p.ok = map[int]int{}[0]
	s := []int{0, 0}
	i := 0
	i, s[i], s = 1, 5, append(s[:2:2], 7)
	expect(t, "false [0 0 7] 1", p.ok, s, i)
}

func same[T any](x T) T { return x }
