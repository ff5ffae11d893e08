package structures

// These tests need no scheduler: each type alone, and the faults that one goroutine can show.

import (
	"maps"
	"slices"
	"testing"
)

func TestAQueueGivesItsOldestItem(t *testing.T) {
	for fault, want := range map[Fault][]int{"": {1, 2}, SignalsOnce: {1, 2}, TakesLast: {2, 1}} {
		q := NewQueue(fault)
		q.Put(1)
		q.Put(2)
		first := q.Take()
		second, err := q.Poll()
		if got := []int{first, second}; err != nil || !slices.Equal(got, want) {
			t.Errorf("with the fault %q, got %v and %v, want %v", fault, got, err, want)
		}
		if _, err := q.Poll(); err == nil {
			t.Errorf("with the fault %q, an empty queue gave an item", fault)
		}
	}
}

func TestKeepsLockShowsAtTheSecondItem(t *testing.T) {
	q := NewQueue(KeepsLock)
	q.Put(1)
	q.Put(2)
	if q.mu.TryLock() {
		t.Error("the queue was unlocked")
	}
}

func TestAFullChannelRefusesAnItem(t *testing.T) {
	c := make(Channel, 1)
	c.Send(1)
	if c.TrySend(2) || c.Len() != 1 || c.Receive() != 1 || !c.TrySend(3) {
		t.Error("the channel does not hold exactly one item")
	}
}

func TestTheFaultsOfAStackNeedASecondThread(t *testing.T) {
	for _, fault := range []Fault{"", StoresTop, ReusesNodes} {
		s := &Stack{Fault: fault}
		s.Push(1)
		s.Push(2)
		s.Pop()
		s.Push(3)
		var got []int
		for v, ok := s.Pop(); ok; v, ok = s.Pop() {
			got = append(got, v)
		}
		if !slices.Equal(got, []int{3, 1}) {
			t.Errorf("with the fault %q, got %v", fault, got)
		}
	}
}

func TestAPairHasItsLastNumberTwice(t *testing.T) {
	var p Pair
	p.Set(1)
	p.Set(2)
	if a, b := p.Both(); a != 2 || b != 2 {
		t.Errorf("got %d and %d", a, b)
	}
}

func TestACacheKeepsOneKeyInEachSlot(t *testing.T) {
	var c Cache
	for key := 1; key <= 3; key++ {
		c.Put(key, 10*key)
	}
	c.Discard(2)
	for key, want := range map[int]int{1: 0, 2: 0, 3: 30} {
		if got, ok := c.Get(key); got != want || ok != (want != 0) {
			t.Errorf("Get(%d) = %d, %v", key, got, ok)
		}
	}
}

func sortedOf(fault Fault, keys ...int) *Sorted {
	m := &Sorted{Fault: fault}
	for _, key := range keys {
		m.Put(key, 10*key)
	}
	return m
}

func TestASortedIsAMap(t *testing.T) {
	m := sortedOf("", 5, 1, 3)
	m.Put(1, 11)
	if old, ok := m.Take(3); old != 30 || !ok {
		t.Errorf("Take(3) = %d, %v", old, ok)
	}
	if key, value, ok := m.Seek(2); key != 5 || value != 50 || !ok {
		t.Errorf("Seek(2) = %d, %d, %v", key, value, ok)
	}
	if got := maps.Collect(m.Range); !maps.Equal(got, map[int]int{1: 11, 5: 50}) || m.Len() != 2 {
		t.Errorf("it has %v, and the length %d", got, m.Len())
	}
}

func TestOnlyAScanByIndexMissesAKeyThatMoves(t *testing.T) {
	for fault, want := range map[Fault][]int{"": {1, 2, 3}, ScansByIndex: {1, 3}} {
		m := sortedOf(fault, 1, 2, 3)
		var got []int
		for key := range m.Range {
			got = append(got, key)
			m.Take(1)
		}
		if !slices.Equal(got, want) {
			t.Errorf("with the fault %q, got %v, want %v", fault, got, want)
		}
	}
}

func TestOnlyClearsAllButOneKeepsAKey(t *testing.T) {
	for fault, want := range map[Fault]int{"": 0, ClearsAllButOne: 1} {
		m := sortedOf(fault, 1, 2)
		m.Clear()
		if _, ok := m.Get(1); m.Len() != want || ok != (want == 1) {
			t.Errorf("with the fault %q, %d keys are left", fault, m.Len())
		}
	}
}

func TestTheBugsOfALedgerNeedASecondThread(t *testing.T) {
	var l Ledger
	l.Open()
	l.Close()
	l.Close()
	l.Left()
	l.Right()
	if first, second := l.Next(), l.Next(); first != 1 || second != 2 {
		t.Errorf("got the numbers %d and %d", first, second)
	}
}
