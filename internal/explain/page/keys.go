package page

import (
	"slices"

	"github.com/forepass/forepass/internal/engine/heap"
	"github.com/forepass/forepass/internal/engine/keys"
	"github.com/forepass/forepass/internal/explain/report"
	"github.com/forepass/forepass/trace"
)

// offerKeys lists the keys to choose from: those in the picture and in the fault,
// and the gaps between them. It returns them in the order of s.Keys.
func (s *scene) offerKeys(objects []*heap.Object, f *report.Fault) []keys.Cut {
	unusable := func(k trace.Value) bool { return !k.IsKey() || k.InfSign() != 0 }
	wanted := slices.DeleteFunc(faultKeys(f), unusable)
	all := slices.Clone(wanted)
	for _, o := range objects {
		all = append(all, s.keyOf(o, f))
	}
	all = slices.DeleteFunc(all, unusable)
	slices.SortFunc(all, trace.Value.Compare)

	var cuts []keys.Cut
	offer := func(cut keys.Cut, name string) {
		cuts = append(cuts, cut)
		s.Keys = append(s.Keys, text(name))
	}
	offer(keys.Above(trace.Inf(-1)), "just above -inf")
	for _, k := range slices.Compact(all) {
		if len(wanted) > 0 && k == wanted[0] {
			s.Key = len(cuts)
		}
		offer(keys.Below(k), k.String())
		offer(keys.Above(k), "just above "+k.String())
	}
	return cuts
}

// faultKeys returns values that may be keys on which a fault shows, the best first.
func faultKeys(f *report.Fault) []trace.Value {
	if f == nil {
		return nil
	}
	var wanted []trace.Value
	if f.Keys.Contains(f.Effect.Key) {
		wanted = append(wanted, f.Effect.Key)
	}
	if f.Astray {
		wanted = append(wanted, f.Witness[0].Key)
	}
	wanted = append(wanted, f.Predicted)
	for _, in := range f.Keys {
		wanted = append(wanted, in.Hi, in.Lo)
	}
	return wanted
}
