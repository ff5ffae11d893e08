package linear

import (
	"testing"

	"github.com/forepass/forepass/internal/engine/mapop"
	"github.com/forepass/forepass/trace"
)

func TestStepFromAVagueState(t *testing.T) {
	compare := func(result bool) Op {
		return Op{Kind: mapop.Named("compare-and-swap"), Old: one, Arg: two, Result: trace.Bool(result)}
	}
	for _, c := range []struct {
		from State
		op   Op
		want string
	}{
		{Anything, op(1, 2, "contains", null, yes), "present"},
		{Anything, op(1, 2, "contains", null, no), "absent"},
		{Anything, op(1, 2, "get", null, one), "present with the value 1"},
		{Anything, op(1, 2, "get", null, null), "in an unknown state"}, // absent, or holding null
		{Anything, op(1, Never, "insert", one, null), "present"},
		{Anything, compare(true), "present with the value 2"},
		{Anything, compare(false), "in an unknown state"},
		{Exists, compare(false), "present"},
		{Exists, Op{Kind: mapop.Named("compare-and-delete"), Old: no, Result: no}, "present"},
		{Exists, op(1, 2, "insert", one, yes), "impossible"},
		{Exists, op(1, Never, "compare-and-delete", null, null), "in an unknown state"},
	} {
		got := "impossible"
		if next, ok := c.op.step(c.from); ok {
			got = next.String()
		}
		if got != c.want {
			t.Errorf("%s when %v: %s, want %s", c.op.Describe(three), c.from, got, c.want)
		}
	}
}

func TestDescribe(t *testing.T) {
	for want, op := range map[string]Op{
		"get(3) = 1":                       op(1, 2, "get", null, one),
		"get(3)":                           op(1, Never, "get", null, null),
		"put(3, 1)":                        op(1, 2, "put", one, null),
		"compare-and-swap(3, 1, 2) = true": {Kind: mapop.Named("compare-and-swap"), Old: one, Arg: two, Result: yes},
	} {
		if got := op.Describe(three); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}
