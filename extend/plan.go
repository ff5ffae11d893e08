package extend

import (
	"slices"

	"github.com/forepass/forepass/trace"
)

// A Plan is a relation compiled for the objects that have one list of fields.
// It names a field by its index in that list. A Plan is safe for concurrent use.
type Plan struct {
	steps [][]Step // by the field that they start from
	reads []bool   // by field
}

// A Step is one way to go on from a field: what the rules with one condition, or
// with one Follow, do there.
type Step struct {
	// To lists the fields of the same object that it leads to.
	To []int
	// Follow, if not empty, is the field that it leads to in the object that is
	// pointed at. From a null pointer it leads to null.
	Follow string
	// If is the condition for taking it. A step with a Follow has none.
	If Condition
	// Tested is the field that If compares, or -1 if there is no such field.
	Tested int
}

// Operand returns what the step's condition compares with the key, in the object
// whose fields have the given values. It is null if there is no such field.
func (s *Step) Operand(value func(field int) trace.Value) trace.Value {
	if s.Tested < 0 {
		return trace.Value{}
	}
	return value(s.Tested)
}

// Guard returns the condition together with its operand.
func (s *Step) Guard(value func(field int) trace.Value) Guard { return Guard{s.If, s.Operand(value)} }

// Compile returns the plan of r for objects with these fields. A step to a
// field that they lack leads nowhere.
func (r Relation) Compile(fields []string) *Plan {
	p := &Plan{steps: make([][]Step, len(fields)), reads: make([]bool, len(fields))}
	for _, rule := range r {
		s := Step{Follow: rule.Follow, Tested: -1}
		if rule.Follow == "" {
			s.To, s.If = matching(rule.To, fields), rule.If
		}
		if s.If.Op != 0 {
			s.Tested = slices.Index(fields, s.If.Field)
		}
		for _, from := range matching(rule.From, fields) {
			p.add(from, s)
		}
	}
	return p
}

// add joins steps that differ only in their targets, so that their condition is
// evaluated once.
func (p *Plan) add(from int, s Step) {
	if s.Follow != "" {
		p.reads[from] = true
	}
	if s.Tested >= 0 {
		p.reads[s.Tested] = true
	}
	for i, known := range p.steps[from] {
		if known.Follow == s.Follow && known.If == s.If {
			all := slices.Concat(known.To, s.To)
			slices.Sort(all)
			p.steps[from][i].To = slices.Compact(all)
			return
		}
	}
	p.steps[from] = append(p.steps[from], s)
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

// Steps returns the steps from a field. The caller must not change them.
func (p *Plan) Steps(from int) []Step { return p.steps[from] }

// Leaves reports whether any step starts from the field.
func (p *Plan) Leaves(field int) bool { return len(p.steps[field]) > 0 }

// Reads reports whether any step depends on the value of the field.
func (p *Plan) Reads(field int) bool { return p.reads[field] }
