package flow

import (
	"fmt"
	"slices"
	"testing"

	"github.com/forepass/forepass/internal/engine/keys"
	"github.com/forepass/forepass/trace"
)

// An exitsAfter is a step, with the exits that it opens and those there are then.
type exitsAfter struct {
	step        string
	opened, all []string
}

func describe(exits []Exit) (lines []string) {
	for _, e := range exits {
		lines = append(lines, fmt.Sprintf("%v for %v", e.To, e.Keys))
	}
	slices.Sort(lines)
	return lines
}

// followExits plays steps under a spec whose traversal has those rules, and
// whose predicate goes along next alone.
func followExits(t *testing.T, rules, first string, steps []exitsAfter) {
	t.Helper()
	f := parsed(t, `
version: 1
extend:
  listed: [{from: key, if: key < k, to: [next, skip]}, {from: next, follow: key}]
  other: [{from: key, if: key < k, to: skip}, `+rules+`]
reach: {p: {root: head, along: listed}}
traversals: {search: {extend: other, reach: p}}`)
	f.play(first)
	x := NewExits(f.Index, f.spec.Traversals[0].Extend)
	for _, want := range steps {
		f.play(want.step)
		x.Update(f.last)
		all := slices.Collect(x.All())
		if got := describe(x.Opened()); !slices.Equal(got, want.opened) {
			t.Errorf("%s opens %q, want %q", want.step, got, want.opened)
		}
		if got := describe(all); !slices.Equal(got, want.all) {
			t.Errorf("%s leaves %q, want %q", want.step, got, want.all)
		}
		for key := range 30 {
			k := keys.Below(trace.Of(key))
			if x.Any(k) != slices.ContainsFunc(all, func(e Exit) bool { return e.Keys.Has(k) }) {
				t.Errorf("after %s, Any is wrong about %d", want.step, key)
			}
		}
	}
}

func TestExitsFollowTheirStepsAndTheirTargets(t *testing.T) {
	const first = "new head key=0 next=null skip=@head; new a key=10 next=null skip=@a; new b key=20 next=null skip=@b"
	const low, high = "b.key for 0 < k <= 10", "b.key for k > 10"
	followExits(t, "{from: skip, follow: key}", first, []exitsAfter{
		{"write head.skip @b", []string{"b.key for k > 0"}, []string{"b.key for k > 0"}},
		{"write head.next @b", nil, nil},
		{"write a.next @b; write head.next @a", []string{low}, []string{low}},
		{"write a.skip @b", nil, []string{low}},
		{"write a.next null", []string{high}, []string{"b.key for k > 0", high}},
		{"write head.skip @a", nil, []string{high}},
		{"write head.key 25", nil, []string{"b.key for k > 25"}},
	})
}

// Both rules lead from a null pointer to null. If that step were counted twice and
// taken back once, or the other way round, it would outlive the pointer.
func TestTwoRulesThatMakeOneStep(t *testing.T) {
	const first = "new head key=0 next=null skip=null"
	const null = "null for k > 0"
	followExits(t, "{from: skip, follow: key}, {from: skip, follow: next}", first, []exitsAfter{
		{"write head.next @head", []string{null}, []string{null}},
		{"write head.skip @head", nil, nil},
		{"write head.next null", nil, nil},
		{"write head.next @head", nil, nil},
	})
}
