package spec

// A slotTable finds the slot of a field, which nearly every event asks for. The zero
// slotTable is empty.
//
// Most names are the first to fall into their place in quick, and are found with one
// comparison. A map has the others.
type slotTable struct {
	quick  [64]namedSlot
	others map[string]int
}

type namedSlot struct {
	name string
	slot int // one more than it, so that a free place has 0
}

// place tells apart names such as next[1] and next[2] by their last byte but one.
func (t *slotTable) place(name string) *namedSlot {
	hash := uint(len(name))
	if n := len(name); n > 0 {
		hash += 7*uint(name[0]) + uint(name[max(n-2, 0)])
	}
	return &t.quick[hash%uint(len(t.quick))]
}

func (t *slotTable) add(name string, slot int) {
	if place := t.place(name); place.slot == 0 {
		*place = namedSlot{name, slot + 1}
		return
	}
	if t.others == nil {
		t.others = map[string]int{}
	}
	t.others[name] = slot
}

// find returns the slot of a name, or -1.
func (t *slotTable) find(name string) int {
	if place := t.place(name); place.name == name {
		return place.slot - 1
	}
	if slot, ok := t.others[name]; ok {
		return slot
	}
	return -1
}
