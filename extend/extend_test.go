package extend

import (
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/forepass/forepass/trace"
)

func TestPatterns(t *testing.T) {
	fields := []string{"next", "next[0]", "next[12]", "next[x]", "prev[0]"}
	for pattern, want := range map[Pattern][]int{"next": {0}, "next[*]": {1, 2}, "next[0]": {1}, "nex[*]": nil} {
		if got := matching(pattern, fields); !slices.Equal(got, want) {
			t.Errorf("%s matches %v, want %v", pattern, got, want)
		}
	}
}

func TestGuards(t *testing.T) {
	// The field holds 2, and the keys are 1, 2 and 3.
	for op, want := range map[Op][3]bool{
		0:               {true, true, true},
		Less:            {false, false, true},
		Less | Equal:    {false, true, true},
		Equal:           {false, true, false},
		Greater | Equal: {true, true, false},
		Greater:         {true, false, false},
		Less | Greater:  {true, false, true},
	} {
		g := Guard{Condition{"key", op}, trace.Int(2)}
		if got := [3]bool{g.Admits(trace.Int(1)), g.Admits(trace.Int(2)), g.Admits(trace.Int(3))}; got != want {
			t.Errorf("comparison %03b admits %v, want %v", op, got, want)
		}
		g.Value = trace.Value{}
		if got := g.Admits(trace.Int(0)) || g.Admits(trace.Int(1)); got != (op == 0) {
			t.Errorf("comparison %03b with null: got %v", op, got)
		}
	}
}

func TestSteps(t *testing.T) {
	below, unknown := Condition{"bound", Less}, Condition{"height", Equal}
	fields := []string{"bound", "key", "next[0]", "next[1]", "value"}
	plan := Relation{
		{From: "key", If: below, To: "next[1]"},
		{From: "key", If: below, To: "next[*]"},
		{From: "key", To: "value"},
		{From: "key", If: unknown, To: "gone"},
		{From: "next[*]", Follow: "key"},
		{From: "next[0]", Follow: "key"},
		{From: "next[1]", Follow: "value"},
	}.Compile(fields)
	type guarded struct {
		To     []int
		Follow string
		Guard  Guard
	}
	want := [][]guarded{
		1: {{To: []int{2, 3}, Guard: Guard{below, trace.Int(100)}}, {To: []int{4}}, {Guard: Guard{Condition: unknown}}},
		2: {{Follow: "key"}},
		3: {{Follow: "key"}, {Follow: "value"}},
		4: nil,
	}
	value := func(field int) trace.Value { return trace.Of(100 + field) }
	sameValue := cmp.Comparer(func(a, b trace.Value) bool { return a == b })
	for from, name := range fields {
		var steps []guarded
		for _, s := range plan.Steps(from) {
			steps = append(steps, guarded{s.To, s.Follow, s.Guard(value)})
		}
		if diff := cmp.Diff(want[from], steps, sameValue); diff != "" {
			t.Errorf("from %s (-want +got):\n%s", name, diff)
		}
		if got := plan.Leaves(from); got != (want[from] != nil) {
			t.Errorf("Leaves(%s) = %v", name, got)
		}
		if got := plan.Reads(from); got != (name != "key" && name != "value") {
			t.Errorf("Reads(%s) = %v", name, got)
		}
	}
}
