package outcomes_test

import (
	"fmt"
	"testing"
	"unsafe"

	"github.com/forepass/forepass/internal/testutil/outcomes/testdata/guarded"

	"github.com/forepass/forepass/internal/testutil/outcomes"
)

// The programs of this file are hard to rewrite into something that compiles.

type pointer[T any] struct{ p unsafe.Pointer }

type link[T any] struct {
	next  pointer[link[T]]
	value T
}

func cast[T any](p unsafe.Pointer) *link[T] { return (*link[T])(p) }

func TestGenericNodeBehindAnUnsafePointer(t *testing.T) {
	outcomes.Expect(t, func() int {
		first := &link[int]{next: pointer[link[int]]{unsafe.Pointer(&link[int]{value: 7})}}
		return cast[int](first.next.p).value
	}, 7)
}

type source struct{}

func (source) C() chan int {
	c := make(chan int, 1)
	c <- 7
	return c
}

func TestSelectOnAwkwardChannels(t *testing.T) {
	outcomes.Expect(t, func() int {
		select {
		case <-source{}.C():
			return 0
		case v := <-new(source).
			C():
			return v
		}
	}, 0, 7)
}

func sendBoth[A, B any](c chan string, a A, b B) { c <- fmt.Sprint(a, b) }

func TestGoWithSomeTypeArguments(t *testing.T) {
	outcomes.Expect(t, func() string {
		c := make(chan string)
		go sendBoth[int](c, 1, "x")
		return <-c
	}, "1x")
}

func TestGoWithATypeThatCannotBeNamed(t *testing.T) {
	start := func(c chan string, record *record) { go sendBoth(c, record, guarded.Secret(2)) }
	outcomes.Expect(t, func() string {
		c := make(chan string)
		start(c, &record{count: 1})
		return <-c
	}, "&{1 0 0} {2}")
}

func TestSecondResultWhereTrueIsHidden(t *testing.T) {
	outcomes.Expect(t, func() (found bool) {
		true := "hidden" //nolint:revive,predeclared,gocritic // it is what is tested
		var x any = true
		p := &struct{ s string }{}
		p.s, found = x.(string)
		return found
	}, true)
}
