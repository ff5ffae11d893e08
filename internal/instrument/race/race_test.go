package race

import (
	"maps"
	"math/rand/v2"
	"slices"
	"testing"
	"unsafe"
)

type action int

const (
	access action = iota
	release
	acquire
	order
)

// An event is a step of a random run. Its site is its index.
type event struct {
	action       action
	thread       int
	other        int // the object, or the thread that is ordered after
	offset, size int
	kind         Kind
}

const memorySize = 24

func randomRun(r *rand.Rand) []event {
	run := make([]event, 2+r.IntN(40))
	threads := 2 + r.IntN(9)
	for i := range run {
		e := event{action: max(action(r.IntN(6)-2), access), thread: r.IntN(threads), other: r.IntN(2)}
		if e.action == order {
			e.other = r.IntN(threads)
		}
		e.size = []int{0, 1, 2, 4, 8, 8, 13}[r.IntN(7)]
		e.offset = r.IntN(memorySize - e.size + 1)
		e.kind = Kind(r.IntN(4))
		run[i] = e
	}
	return run
}

// naiveRaces returns the pairs of events that race, from the set of events that
// come before each.
func naiveRaces(run []event) map[[2]int]bool {
	races := map[[2]int]bool{}
	before, released := map[int]uint64{}, map[int]uint64{}
	for i, e := range run {
		before[e.thread] |= 1 << i
		switch e.action {
		case release:
			released[e.other] |= before[e.thread]
		case acquire:
			before[e.thread] |= released[e.other]
		case order:
			before[e.other] |= before[e.thread]
		case access:
			for j, d := range run[:i] {
				overlap := max(d.offset, e.offset) < min(d.offset+d.size, e.offset+e.size)
				writes := d.kind&Write != 0 || e.kind&Write != 0
				plain := d.kind&Atomic == 0 || e.kind&Atomic == 0
				if d.action == access && overlap && writes && plain && before[e.thread]&(1<<j) == 0 {
					races[[2]int{j, i}] = true
				}
			}
		}
	}
	return races
}

// The detector keeps only a thread's last access of a kind. So it must report
// nothing but races, and one for each access and each thread that it races with.
func TestAgreesWithNaiveHappensBefore(t *testing.T) {
	var found map[[2]int]bool
	d := Detector[int]{Found: func(earlier, later int) { found[[2]int{earlier, later}] = true }}
	memory, objects := new([memorySize/8 + 1]uint64), new([2]uint64)
	var clean int
	for seed := range uint64(5000) {
		run := randomRun(rand.New(rand.NewPCG(seed, 0)))
		found = map[[2]int]bool{}
		d.Reset()
		for i, e := range run {
			switch e.action {
			case access:
				d.Access(e.thread, unsafe.Add(unsafe.Pointer(memory), e.offset), uintptr(e.size), e.kind, i)
			case release:
				d.Release(e.thread, unsafe.Pointer(&objects[e.other]))
			case acquire:
				d.Acquire(e.thread, unsafe.Pointer(&objects[e.other]))
			case order:
				d.Order(e.thread, e.other)
			}
		}
		want := naiveRaces(run)
		byThread := func(races map[[2]int]bool) map[[2]int]bool {
			merged := map[[2]int]bool{}
			for pair := range races {
				merged[[2]int{run[pair[0]].thread, pair[1]}] = true
			}
			return merged
		}
		invented := slices.ContainsFunc(slices.Collect(maps.Keys(found)), func(pair [2]int) bool { return !want[pair] })
		if invented || !maps.Equal(byThread(found), byThread(want)) {
			t.Fatalf("seed %d: found %v, want %v, in %+v", seed, found, want, run)
		}
		if len(want) == 0 {
			clean++
		}
	}
	if clean < 250 || clean > 4750 {
		t.Errorf("%d of the runs have no race", clean)
	}
}

func TestLongAccessIsCutShort(t *testing.T) {
	memory := new([mostWords + 1]uint64)
	for word, want := range map[int]int{mostWords - 1: 1, mostWords: 0} {
		var races int
		d := Detector[int]{Found: func(int, int) { races++ }}
		d.Access(1, unsafe.Pointer(memory), unsafe.Sizeof(*memory), Write, 0)
		d.Access(2, unsafe.Pointer(&memory[word]), 8, 0, 0)
		if races != want {
			t.Errorf("word %d: %d races, want %d", word, races, want)
		}
	}
}
