package heap

import (
	"fmt"
	"testing"

	"github.com/forepass/forepass/internal/engine/spec"
	"github.com/forepass/forepass/trace"
)

// There are enough objects to fill many chunks, and for some ids to share a hash.
func TestPackedObjectsComeBackOneAtATime(t *testing.T) {
	const objects = 200_000
	h := New(spec.DefinitionOf(spec.None), nil)
	id := func(n int64) string { return fmt.Sprint("n", n) }
	for n := range int64(objects) {
		if h.PackingIsDue() {
			h.Pack(n)
		}
		fields := []trace.Field{{Name: "key", Val: trace.Int(n)}, {Name: "next", Val: trace.Ref(id(max(n-1, 0)))}}
		if _, err := h.Apply([]trace.Event{{T: n, Kind: trace.New, Obj: id(n), Fields: fields}}); err != nil {
			t.Fatal(err)
		}
	}
	if len(h.resident) > objects/10 {
		t.Errorf("%d of %d objects were resident at once", len(h.resident), objects)
	}
	h.Pack(objects)
	before := h.Unpacked()
	var previous *Object
	for n := range int64(objects) {
		o, err := h.Object(id(n))
		if err != nil {
			t.Fatal(err)
		}
		if o.Field("key") != trace.Int(n) || o.Written != n || n > 0 && o.Target(o.Shape.Slot("next")) != previous {
			t.Fatalf("%s comes back as %+v", id(n), o)
		}
		if got := h.Unpacked() - before; got != int(n)+1 {
			t.Fatalf("%d objects were unpacked for the first %d", got, n+1)
		}
		previous = o
	}
}
