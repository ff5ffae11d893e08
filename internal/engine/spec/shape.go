package spec

import (
	"encoding/binary"
	"fmt"
	"slices"
	"sync"

	"github.com/forepass/forepass/extend"
	"github.com/forepass/forepass/internal/engine/fieldname"
	"github.com/forepass/forepass/trace"
)

// A Shape is a spec compiled for the objects that have one list of fields.
type Shape struct {
	// Fields names the slots. It is sorted, so that no result depends on the
	// order of the members in a trace.
	Fields []string
	Roles  []Role // by slot
	// Shadows gives the slot that a ghost shadows, and -1 for any other slot.
	Shadows []int
	Entry   Entry

	slots    slotTable
	plans    []*extend.Plan // by relation
	decisive [][]bool       // by relation and slot
	claims   [][]Claim      // by traversal and slot
}

// A Role is a set of uses that the spec makes of a field.
type Role uint8

// The uses of a field.
const (
	Link     Role = 1 << iota // it is followed
	Compared                  // it is compared with a key
	Ghost
	Shadowed // a ghost stands for it
)

// Slot returns the slot of a field, or -1.
func (s *Shape) Slot(field string) int { return s.slots.find(field) }

// Plan returns one of the spec's relations, compiled.
func (s *Shape) Plan(r *Relation) *extend.Plan { return s.plans[r.id] }

// Decides reports whether a relation's steps can depend on the value in a slot,
// be it only through a ghost that shadows it.
func (s *Shape) Decides(r *Relation, slot int) bool { return s.decisive[r.id][slot] }

// Claim returns what the traversal claims of a slot.
func (s *Shape) Claim(t *Traversal, slot int) Claim { return s.claims[t.ID][slot] }

// The limits of a trace's objects, far above real use.
const maxFields, maxShapes = 1024, 10_000

type shapeCache struct {
	mu     sync.RWMutex
	shapes map[string]*Shape // by their sorted fields
	orders map[string]order  // by fields as they were given
}

type order struct {
	shape *Shape
	slots []int
}

// Shape returns the shape of an object with these fields, and the slot of each.
func (s *Definition) Shape(fields []trace.Field) (*Shape, []int, error) {
	id := make([]byte, 0, 512)
	for i := range fields {
		id = append(binary.AppendUvarint(id, uint64(len(fields[i].Name))), fields[i].Name...)
	}
	c := &s.shapes
	c.mu.RLock()
	known, ok := c.orders[string(id)]
	c.mu.RUnlock()
	if ok {
		return known.shape, known.slots, nil
	}
	shape, slots, err := layOut(fields)
	if err != nil {
		return nil, nil, err
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.shapes == nil {
		c.shapes, c.orders = map[string]*Shape{}, map[string]order{}
	}
	sorted := fmt.Sprintf("%q", shape.Fields)
	if c.shapes[sorted] == nil {
		if len(c.shapes) == maxShapes {
			return nil, nil, fmt.Errorf("the objects have more than the limit of %d different sets of fields", maxShapes)
		}
		s.compile(shape)
		c.shapes[sorted] = shape
	}
	if len(c.orders) < maxShapes {
		c.orders[string(id)] = order{c.shapes[sorted], slots}
	}
	return c.shapes[sorted], slots, nil
}

// layOut gives each field a slot.
func layOut(fields []trace.Field) (shape *Shape, slots []int, err error) {
	if len(fields) > maxFields {
		return nil, nil, fmt.Errorf("the object has more than the limit of %d fields", maxFields)
	}
	shape = new(Shape)
	for _, f := range fields {
		shape.Fields = append(shape.Fields, f.Name)
	}
	slices.SortFunc(shape.Fields, fieldname.Compare)
	for slot, name := range shape.Fields {
		if shape.Slot(name) >= 0 {
			return nil, nil, fmt.Errorf("the field %q is given twice", name)
		}
		shape.slots.add(name, slot)
	}
	for _, f := range fields {
		slots = append(slots, shape.Slot(f.Name))
	}
	return shape, slots, nil
}

func (s *Definition) compile(shape *Shape) {
	shape.Entry = s.Abstraction.entry(shape)
	for _, name := range shape.Fields {
		shadows := -1
		if source, ok := s.Ghosts[name]; ok {
			shadows = shape.Slot(source)
		}
		shape.Shadows = append(shape.Shadows, shadows)
		shape.Roles = append(shape.Roles, s.role(name))
	}
	for _, r := range s.relations {
		plan := s.withoutMissingGhosts(r.Rules, shape).Compile(shape.Fields)
		shape.plans = append(shape.plans, plan)
		shape.decisive = append(shape.decisive, decisive(plan, shape))
	}
	for _, t := range s.Traversals {
		claims := make([]Claim, len(shape.Fields))
		for _, f := range t.Fields {
			for slot, name := range shape.Fields {
				if f.Field.Matches(name) {
					claims[slot] = max(claims[slot], f.Claim)
				}
			}
		}
		shape.claims = append(shape.claims, claims)
	}
}

func (s *Definition) role(field string) Role {
	var role Role
	for _, r := range s.rules {
		if Follows(r, field) {
			role |= Link
		}
		if r.If.Op != 0 && r.If.Field == field {
			role |= Compared
		}
	}
	for ghost, source := range s.Ghosts {
		if ghost == field {
			role |= Ghost
		} else if source == field {
			role |= Shadowed | s.role(ghost)&^Ghost
		}
	}
	return role
}

// withoutMissingGhosts makes the conditions on a ghost that the shape lacks test
// the field that it would shadow.
func (s *Definition) withoutMissingGhosts(rules extend.Relation, shape *Shape) extend.Relation {
	rules = slices.Clone(rules)
	for i := range rules {
		if tested := &rules[i].If.Field; shape.Slot(*tested) < 0 {
			*tested = unghost(*tested, s.Ghosts)
		}
	}
	return rules
}

func decisive(plan *extend.Plan, shape *Shape) []bool {
	decides := make([]bool, len(shape.Fields))
	for slot, source := range shape.Shadows {
		if !plan.Reads(slot) {
			continue
		}
		decides[slot] = true
		if source >= 0 {
			decides[source] = true
		}
	}
	return decides
}
