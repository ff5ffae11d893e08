package spare

import "testing"

func TestAValueIsHandedOutOnce(t *testing.T) {
	var l List[int]
	x := new(7)
	l.Put(x)
	if got := l.Get(); got != x || *got != 7 {
		t.Errorf("got %d, and not the value that was put in", *got)
	}
	if got := l.Get(); got == x || *got != 0 {
		t.Errorf("got %d from an empty list, and not a new value", *got)
	}
}
