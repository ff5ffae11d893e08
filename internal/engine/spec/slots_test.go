package spec

import (
	"fmt"
	"testing"
)

func TestEachNameFindsItsSlot(t *testing.T) {
	names := []string{"", "k", "key", "kez"}
	for i := range 300 { // more than there are places
		names = append(names, fmt.Sprintf("next[%d]", i))
	}
	var table slotTable
	for slot, name := range names {
		if got := table.find(name); got != -1 {
			t.Errorf("%q has the slot %d before it is added", name, got)
		}
		table.add(name, slot)
	}
	for slot, name := range names {
		if got := table.find(name); got != slot {
			t.Errorf("%q has the slot %d, want %d", name, got, slot)
		}
	}
}
