package extend

import "slices"

// A Plan is a relation compiled for objects with a given list of fields. It
// names fields by their slots in that list.
type Plan struct {
	Turns []Turn // steps within the object
	Links []Link // steps through its pointers
	Slots []Slot
}

// A Turn leads from one field to others of the same object.
type Turn struct {
	From int
	To   []int
	If   Condition
	// IfSlot is the slot of If.Field, or -1 if there is no such field.
	IfSlot int
}

// A Link leads from a pointer field to the field Follow of the object that it
// points at, or to null.
type Link struct {
	From   int
	Follow string
}

// A Slot is what a plan does with one field.
type Slot struct {
	Turns   []Turn // the turns that start here
	Links   []Link // the links that start here
	Decides bool   // some step depends on the field's value
}

// Steps reports whether the relation steps from the field.
func (s *Slot) Steps() bool { return len(s.Turns) > 0 || len(s.Links) > 0 }

// Compile returns the plan of r for objects with these fields. A step to a
// field that the object lacks leads nowhere.
func (r *Relation) Compile(fields []string) *Plan {
	p := &Plan{Slots: make([]Slot, len(fields))}
	for _, rule := range r.Rules {
		for _, from := range matching(rule.From, fields) {
			if rule.Follow != "" {
				p.addLink(Link{from, rule.Follow})
			} else {
				p.addTurn(Turn{from, matching(rule.To, fields), rule.If, slices.Index(fields, rule.If.Field)})
			}
		}
	}
	for _, t := range p.Turns {
		p.Slots[t.From].Turns = append(p.Slots[t.From].Turns, t)
	}
	return p
}

func (p *Plan) addLink(l Link) {
	if slot := &p.Slots[l.From]; !slices.Contains(slot.Links, l) {
		p.Links = append(p.Links, l)
		slot.Links = append(slot.Links, l)
		slot.Decides = true
	}
}

// addTurn joins turns that differ only in their targets, so that their
// condition is evaluated once.
func (p *Plan) addTurn(t Turn) {
	if t.If.Op == 0 {
		t.IfSlot = -1
	} else if t.IfSlot >= 0 {
		p.Slots[t.IfSlot].Decides = true
	}
	i := slices.IndexFunc(p.Turns, func(u Turn) bool { return u.From == t.From && u.If == t.If })
	if i < 0 {
		p.Turns = append(p.Turns, t)
		return
	}
	p.Turns[i].To = slices.Compact(slices.Sorted(slices.Values(append(p.Turns[i].To, t.To...))))
}

func matching(p Pattern, fields []string) []int {
	var slots []int
	for i, f := range fields {
		if p.Matches(f) {
			slots = append(slots, i)
		}
	}
	return slots
}
