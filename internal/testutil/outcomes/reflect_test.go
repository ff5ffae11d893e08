package outcomes_test

import (
	"fmt"
	"reflect"
	"testing"

	"github.com/forepass/forepass/internal/testutil/outcomes"
)

func entriesOf(it *reflect.MapIter) (entries string) {
	for it.Next() {
		entries += fmt.Sprint(it.Key(), it.Value(), ";")
	}
	return entries
}

func TestReflectionGoesThroughAMapInAnyOrder(t *testing.T) {
	m := map[any]int{nil: 0, 1: 2}
	hidden := reflect.ValueOf(struct{ m map[any]int }{m}).Field(0)
	for _, v := range []reflect.Value{reflect.ValueOf(m), hidden} {
		for _, order := range []func() string{
			func() string { return entriesOf(v.MapRange()) },
			func() string {
				var it reflect.MapIter
				it.Reset(v)
				it.Next()
				it.Reset(v)
				return entriesOf(&it)
			},
			func() (entries string) {
				for key, value := range v.Seq2() {
					entries += fmt.Sprint(key, value, ";")
				}
				return entries
			},
			func() (entries string) {
				for key := range v.Seq() {
					if key.CanInterface() != v.CanInterface() {
						return "the limits on an unexported field are lost"
					}
					entries += fmt.Sprint(key, map[bool]int{false: 2}[key.IsNil()], ";")
				}
				return entries
			},
		} {
			outcomes.Expect(t, order, "<nil> 0;1 2;", "1 2;<nil> 0;")
		}
	}
}

func TestMapIterMeetsEditsAsARangeDoes(t *testing.T) {
	editing := func(edit func(m map[string]int)) func() string {
		return func() (order string) {
			m := map[string]int{"a": 0, "b": 0}
			for it := reflect.ValueOf(m).MapRange(); it.Next(); {
				key := it.Key().String()
				if order == "" {
					edit(m)
				}
				order += key
			}
			return order
		}
	}
	outcomes.Expect(t, editing(func(m map[string]int) { delete(m, "b") }), "a", "ba")
	for _, insert := range []func(m map[string]int){
		func(m map[string]int) { m["c"] = 0 },
		func(m map[string]int) { reflect.ValueOf(m).SetMapIndex(reflect.ValueOf("c"), reflect.ValueOf(0)) },
	} {
		outcomes.Expect(t, editing(insert), "ab", "abc", "acb", "ba", "bac", "bca")
	}
}

func TestSeqOfAChannelWaits(t *testing.T) {
	outcomes.Expect(t, func() (received string) {
		ch := make(chan string)
		go func() {
			ch <- "a"
			ch <- "b"
			close(ch)
		}()
		for v := range reflect.ValueOf(ch).Seq() {
			received += v.String()
		}
		return received
	}, "ab")
}
