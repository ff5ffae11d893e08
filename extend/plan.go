package extend

import (
	"iter"
	"slices"

	"github.com/forepass/forepass/trace"
)

// A Plan is a relation compiled for the objects that have one list of fields.
// It names a field by its index in that list. A Plan is safe for concurrent use.
type Plan struct {
	moves [][]move // by the field that they start from
	reads []bool   // by field
}

// A move is what the rules with one condition, or one Follow, do from a field.
type move struct {
	to     []int
	follow string
	cond   Condition
	tested int // the field of cond, or -1
}

// A Step is one way to go on from a field.
type Step struct {
	// To lists the fields of the same object that it leads to. The caller must
	// not change the slice.
	To []int
	// Follow, if not empty, is the field that it leads to in the object that is
	// pointed at. From a null pointer it leads to null.
	Follow string
	Guard  Guard
}

// Compile returns the plan of r for objects with these fields. A step to a
// field that they lack leads nowhere.
func (r Relation) Compile(fields []string) *Plan {
	p := &Plan{moves: make([][]move, len(fields)), reads: make([]bool, len(fields))}
	for _, rule := range r {
		m := move{follow: rule.Follow, tested: -1}
		if rule.Follow == "" {
			m.to, m.cond = matching(rule.To, fields), rule.If
		}
		if m.cond.Op != 0 {
			m.tested = slices.Index(fields, m.cond.Field)
		}
		for _, from := range matching(rule.From, fields) {
			p.add(from, m)
		}
	}
	return p
}

// add joins moves that differ only in their targets, so that their condition is
// evaluated once.
func (p *Plan) add(from int, m move) {
	if m.follow != "" {
		p.reads[from] = true
	}
	if m.tested >= 0 {
		p.reads[m.tested] = true
	}
	for i, known := range p.moves[from] {
		if known.follow == m.follow && known.cond == m.cond {
			all := slices.Concat(known.to, m.to)
			slices.Sort(all)
			p.moves[from][i].to = slices.Compact(all)
			return
		}
	}
	p.moves[from] = append(p.moves[from], m)
}

func matching(p Pattern, fields []string) []int {
	var indexes []int
	for i, f := range fields {
		if p.Matches(f) {
			indexes = append(indexes, i)
		}
	}
	return indexes
}

// Steps yields the steps from a field of the object whose fields have the given
// values. Only their guards depend on the values: for any object of the plan
// there are as many steps, in the same order.
func (p *Plan) Steps(from int, value func(field int) trace.Value) iter.Seq[Step] {
	return func(yield func(Step) bool) {
		for i := range p.moves[from] {
			m := &p.moves[from][i]
			step := Step{To: m.to, Follow: m.follow, Guard: Guard{Condition: m.cond}}
			if m.tested >= 0 {
				step.Guard.Value = value(m.tested)
			}
			if !yield(step) {
				return
			}
		}
	}
}

// Leaves reports whether any step starts from the field.
func (p *Plan) Leaves(field int) bool { return len(p.moves[field]) > 0 }

// Reads reports whether any step depends on the value of the field.
func (p *Plan) Reads(field int) bool { return p.reads[field] }
