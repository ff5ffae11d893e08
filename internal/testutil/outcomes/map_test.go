package outcomes_test

import (
	"encoding/binary"
	"fmt"
	"maps"
	"reflect"
	"slices"
	"sort"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/forepass/forepass/forepasstest"
	"github.com/forepass/forepass/internal/testutil/outcomes"
)

func TestIteratorsOfAMapHaveAnyOrder(t *testing.T) {
	m := map[string]string{"a": "a", "b": "b"}
	for _, order := range []func() string{
		func() string { return strings.Join(slices.Collect(maps.Keys(m)), "") },
		func() string { return strings.Join(slices.Collect(maps.Values[map[string]string](m)), "") },
		func() (order string) {
			for key := range maps.All(m) {
				order += key
			}
			return order
		},
		func() string {
			keys := reflect.ValueOf(m).MapKeys()
			return keys[0].String() + keys[1].String()
		},
	} {
		outcomes.Expect(t, order, "ab", "ba")
	}
}

// editInRange returns a program that gives the keys of a range over a and b, in which
// edit is called once, after the first.
func editInRange(edit func(m map[string]int, first string)) func() string {
	return func() (order string) {
		m := map[string]int{"a": 0, "b": 0}
		for key := range m {
			if order == "" {
				edit(m, key)
			}
			order += key
		}
		return order
	}
}

func TestRangeSkipsWhatIsDeleted(t *testing.T) {
	outcomes.Expect(t, editInRange(func(m map[string]int, _ string) { delete(m, "b") }), "a", "ba")
	outcomes.Expect(t, editInRange(func(m map[string]int, _ string) { clear(m) }), "a", "b")
}

func TestRangeMayTakeWhatIsInserted(t *testing.T) {
	outcomes.Expect(t, editInRange(func(m map[string]int, _ string) { m["c"] = 0 }), "ab", "abc", "acb", "ba", "bac", "bca")
	outcomes.Expect(t, editInRange(func(m map[string]int, first string) { m[first]++ }), "ab", "ba")
	outcomes.Expect(t, editInRange(func(m map[string]int, _ string) {
		delete(m, "a")
		m["a"] = 0
	}), "ab", "aab", "aba", "b", "ba")
}

func TestSyncMapRangeTakesNoKeyTwice(t *testing.T) {
	outcomes.Expect(t, func() (order string) {
		var m sync.Map
		m.Store("a", 0)
		m.Range(func(key, _ any) bool {
			order += key.(string)
			m.Delete("a")
			m.Store("a", 0)
			m.Store("b", 0)
			return true
		})
		return order
	}, "a", "ab")
}

func TestSyncMapRangeIsNoSnapshot(t *testing.T) {
	outcomes.Expect(t, func() (seen [2]any) {
		var m sync.Map
		m.Store(0, 0)
		m.Store(1, 0)
		together(func() {
			for key, value := range m.Range {
				seen[key.(int)] = value
			}
		}, func() {
			m.Swap(0, 1)
			m.CompareAndSwap(1, 0, 1)
		})
		return seen
	}, [2]any{0, 0}, [2]any{0, 1}, [2]any{1, 0}, [2]any{1, 1})
}

// The addresses of the keys change places from one order to the next.
func TestOrderOfPointersRepeats(t *testing.T) {
	orders := map[string]int{}
	summary := forepasstest.Run(t, func(testing.TB) {
		cells := make([]int, 3)
		first, last := &cells[0], &cells[2]
		if len(orders)%2 == 1 {
			first, last = last, first
		}
		m := map[*int]string{first: "a", &cells[1]: "b"}
		m[last] = "c"
		orders[strings.Join(slices.Collect(maps.Values(m)), "")]++
	}, forepasstest.Options{Strategy: forepasstest.Exhaustive})
	if len(orders) != 6 || !summary.Complete {
		t.Errorf("the orders were %v", orders)
	}
}

func TestOrdersOfALargeMapAreSampled(t *testing.T) {
	const size = 8
	firsts := map[int]bool{}
	body := func(t testing.TB) {
		m := map[int]bool{}
		for i := range size {
			m[i] = true
		}
		var keys []int
		for key := range m {
			keys = append(keys, key)
			m[size+3*key], m[size+3*key+1], m[size+3*key+2] = true, true, true // the range must end all the same
		}
		firsts[keys[0]] = true
		slices.Sort(keys)
		if keys[size-1] != size-1 || len(slices.Compact(keys)) != len(keys) {
			t.Errorf("the keys were %v", keys)
		}
	}
	if forepasstest.Run(t, body, forepasstest.Options{Strategy: forepasstest.Exhaustive}).Complete {
		t.Error("the search claims to have tried every order")
	}
	forepasstest.Run(t, body, forepasstest.Options{Schedules: 200})
	if len(firsts) != size {
		t.Errorf("only %v came first", firsts)
	}
}

type containers struct {
	m     map[int]int
	ints  []int
	bytes []byte
}

func TestLibraryWriteCanComeBetweenTwoReads(t *testing.T) {
	size := func(c containers) int { return len(c.m) }
	head := func(c containers) int { return c.ints[0] }
	for name, access := range map[string]struct {
		read  func(containers) int
		write func(containers)
	}{
		"maps.Copy":       {size, func(c containers) { maps.Copy(c.m, map[int]int{1: 1}) }},
		"maps.Insert":     {size, func(c containers) { maps.Insert(c.m, slices.All(c.ints)) }},
		"maps.DeleteFunc": {size, func(c containers) { maps.DeleteFunc(c.m, func(_, _ int) bool { return true }) }},
		"sort.Sort":       {head, func(c containers) { sort.Sort(sort.IntSlice(c.ints)) }}, //nolint:staticcheck // it is what is tested
		"AppendSeq":       {head, func(c containers) { _ = slices.AppendSeq(c.ints[:0], maps.Keys(c.m)) }},
		"AppendUint16":    {func(c containers) int { return int(c.bytes[1]) }, func(c containers) { binary.BigEndian.AppendUint16(c.bytes[:0], 1) }},
		"slices.Values":   {func(c containers) int { return slices.Collect(slices.Values(c.ints[:1]))[0] }, func(c containers) { c.ints[0]++ }},
	} {
		t.Run(name, func(t *testing.T) {
			outcomes.Expect(t, func() (same bool) {
				c := containers{map[int]int{0: 0}, []int{2, 1}, make([]byte, 2)}
				together(func() {
					before := access.read(c)
					same = before == access.read(c)
				}, func() { access.write(c) })
				return same
			}, false, true)
		})
	}
}

func TestThreadsSwitchBeforeADeferredSort(t *testing.T) {
	outcomes.Expect(t, func() (seen string) {
		ints := []int{2, 1}
		var returning atomic.Bool
		together(func() {
			defer slices.Sort(ints)
			returning.Store(true)
		}, func() {
			if returning.Load() {
				seen = fmt.Sprint(ints[0])
			}
		})
		return seen
	}, "", "1", "2")
}

func TestKeyThatCannotBeHashedPanicsAsInGo(t *testing.T) {
	put := func(m map[any]int) { m[[]int{}] = 1 }
	assign := func() string { return panicOf(func() { put(map[any]int{}) }) }
	outcomes.Expect(t, assign, assign())
}
