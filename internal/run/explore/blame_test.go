package explore

import (
	"testing"

	"github.com/forepass/forepass/check"
	"github.com/forepass/forepass/internal/engine/spec"
	"github.com/forepass/forepass/internal/run/workload"
	"github.com/forepass/forepass/trace/record"
)

// twoCells is the memory of the sets below, which have a bit for each key.
type twoCells struct {
	record.Object
	a, b record.Value[int]
}

type cellOp = func(t *record.Thread, c *twoCells, key int) bool

// cellSet returns a set with no spec, whose maintenance is [move].
func cellSet(contains, insert cellOp) Subject {
	return Subject{Spec: spec.None, Build: func(t *record.Thread) *workload.Instance {
		c := record.New(t, new(twoCells))
		return workload.Funcs{
			"Contains": func(t *record.Thread, key int) bool { return contains(t, c, key) },
			"Insert":   func(t *record.Thread, key int) bool { return insert(t, c, key) },
			"Maintain": func(t *record.Thread, _ int) { move(t, c) },
		}.Instance()
	}}
}

func bit(key int) int { return 1 << key }

func hasBit(t *record.Thread, c *twoCells, key int) bool { return c.a.Load(t)&bit(key) != 0 }

func addBit(t *record.Thread, c *twoCells, key int) bool {
	old := c.a.Load(t)
	c.a.Store(t, old|bit(key))
	return old&bit(key) == 0
}

// move takes the bits from a to b, and has them in both for a moment.
func move(t *record.Thread, c *twoCells) {
	c.b.Store(t, c.a.Load(t))
	c.a.Store(t, 0)
}

func TestWritesBehindAWrongAnswer(t *testing.T) {
	moving := func(contains cellOp) Subject { return cellSet(contains, addBit) }
	twice := &workload.Scenario{Threads: [][]workload.Op{each("insert", 1), each("insert", 1)}}
	moved := &workload.Scenario{Setup: each("insert", 1), Threads: [][]workload.Op{each("maintain", 1)}}
	only := func(s Subject) Subject {
		s.Checks = []check.Name{check.Hindsight}
		return s
	}
	for name, c := range map[string]struct {
		subject  Subject
		scenario *workload.Scenario
		want     []string
	}{
		"off the path": {
			moving(func(t *record.Thread, c *twoCells, key int) bool {
				return c.b.Load(t)&bit(key) != 0 || hasBit(t, c, key)
			}),
			moved,
			[]string{"| c.b.Store(t, c.a.Load(t)) After this, a new contains(1) no longer reads n1.a", "| c.a.Store(t, 0) This was read by"},
		},
		"mixed": {
			moving(func(t *record.Thread, c *twoCells, key int) bool { return (c.b.Load(t)|c.a.Load(t))&bit(key) != 0 }),
			moved,
			[]string{"| c.b.Store(t, c.a.Load(t)) This changed what the contains(1) of thread 2 had read", "no one state", "(added in hindsight)"},
		},
		"undone": {
			cellSet(hasBit, addBit),
			&workload.Scenario{Threads: [][]workload.Op{each("insert", 1), each("insert", 2)}},
			[]string{"that runs alone returns true", "from true to false", "is no part of an update of key"},
		},
		"overwritten": {
			cellSet(hasBit, func(t *record.Thread, c *twoCells, key int) bool {
				old := c.a.Load(t)
				c.b.Store(t, c.b.Load(t)+1)
				c.a.Store(t, old|bit(key)|c.b.Load(t)<<16) // so that no two writes are alike
				return old&bit(key) == 0
			}),
			twice,
			[]string{"This changed what the insert(1) of thread", "This overwrote it"},
		},
		"seen early": {
			cellSet(
				func(t *record.Thread, c *twoCells, key int) bool { return c.b.Load(t)&c.a.Load(t)&bit(key) != 0 },
				func(t *record.Thread, c *twoCells, key int) bool {
					return c.b.CompareAndSwap(t, 0, bit(key)) && addBit(t, c, key)
				}),
			twice,
			[]string{"This was read by an operation just after t=", "Only after this does a contains(1) that runs alone return true"},
		},
		"lost": {
			only(variant(t, "lazy-list", "no-validate")),
			&workload.Scenario{Setup: each("insert", 1), Threads: [][]workload.Op{each("insert", 2), each("delete", 1)}},
			[]string{"a new contains(2) no longer reads n1.next", "No new contains(2) sees this"},
		},
		"none fits": {
			cellSet(hasBit, func(*record.Thread, *twoCells, int) bool { return true }),
			twice,
			[]string{"fits no order", "!wrote"},
		},
		"half made": {only(variant(t, "cf-tree", "rotate-in-place")), nil, []string{"half made", "!side-effect"}},
	} {
		t.Run(name, func(t *testing.T) {
			expectText(t, mustFail(t, c.subject, Options{Scenario: c.scenario}).Text, c.want...)
		})
	}
}
