package replay

import (
	"reflect"
	"testing"

	"github.com/forepass/forepass/trace"
)

// A member that is added to an event must travel too.
func TestAParcelKeepsEachMemberOfEachKind(t *testing.T) {
	samples := []any{
		int64(7), trace.Free, "text", trace.Origin{File: "f", Line: 3}, []trace.Field{},
		trace.Int(1), trace.Value{}.WithMark(true),
	}
	var want []trace.Event
	for kind := range trace.Free + 1 {
		for member := range reflect.TypeFor[trace.Event]().Fields() {
			before := len(want)
			for _, sample := range samples {
				if reflect.TypeOf(sample) == member.Type {
					e := trace.Event{Kind: kind}
					reflect.ValueOf(&e).Elem().FieldByIndex(member.Index).Set(reflect.ValueOf(sample))
					want = append(want, e)
				}
			}
			if len(want) == before {
				t.Fatalf("there is no sample for %s", member.Name)
			}
		}
	}
	var p parcel
	p.pack(want[40:]) // which must leave nothing behind
	p.pack(want)
	var got []trace.Event
	for events := range p.unpack(make([]trace.Event, 7)) {
		got = append(got, events...)
	}
	if !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v, want %+v", got, want)
	}
	if len(p.whole) == 0 || len(p.whole) == len(want) {
		t.Errorf("%d of %d events are whole", len(p.whole), len(want))
	}
}
