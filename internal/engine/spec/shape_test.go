package spec

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/forepass/forepass/trace"
)

func definition(t *testing.T, name string) *Definition {
	t.Helper()
	s, err := Load(name)
	if err != nil {
		t.Fatal(err)
	}
	return s.def
}

func fieldsNamed(names ...string) (fields []trace.Field) {
	for _, name := range names {
		fields = append(fields, trace.Field{Name: name})
	}
	return fields
}

func shapeOf(t *testing.T, def *Definition, names ...string) *Shape {
	t.Helper()
	shape, slots, err := def.Shape(fieldsNamed(names...))
	if err != nil {
		t.Fatal(err)
	}
	for i, name := range names {
		if shape.Fields[slots[i]] != name || shape.Slot(name) != slots[i] {
			t.Fatalf("%s is given slot %d of %v, and found in %d", name, slots[i], shape.Fields, shape.Slot(name))
		}
	}
	return shape
}

func TestAShapeDoesNotDependOnTheOrderOfItsFields(t *testing.T) {
	def := definition(t, "lazy-skiplist")
	for _, levels := range []int{2, 12} {
		names := []string{"key"}
		for level := range levels {
			names = append(names, fmt.Sprintf("next[%d]", level))
		}
		backwards := slices.Clone(names)
		slices.Reverse(backwards)
		shape := shapeOf(t, def, backwards...)
		if shape != shapeOf(t, def, names...) || !slices.Equal(shape.Fields, names) || shape.Slot("next") != -1 {
			t.Errorf("got the fields %v, want one shape with %v", shape.Fields, names)
		}
	}
	if shapeOf(t, def, "ab", "c") == shapeOf(t, def, "a", "bc") {
		t.Error("different fields have one shape")
	}
}

func TestAShapeSaysHowEachFieldIsUsed(t *testing.T) {
	def := definition(t, "citrus")
	search := def.Traversal("search")
	shape := shapeOf(t, def, "key", "ghost", "left", "tag")
	type use struct {
		role    Role
		shadows int
		decides bool
		claim   Claim
	}
	for name, want := range map[string]use{
		"key":   {Compared | Shadowed, -1, true, NoClaim},
		"ghost": {Compared | Ghost, shape.Slot("key"), true, NoClaim},
		"left":  {Link, -1, true, NoClaim},
		"tag":   {0, -1, false, AnyKey},
	} {
		slot := shape.Slot(name)
		decides := shape.Decides(search.Reach.Along, slot)
		got := use{shape.Roles[slot], shape.Shadows[slot], decides, shape.Claim(search, slot)}
		if got != want {
			t.Errorf("%s: got %+v, want %+v", name, got, want)
		}
	}
}

func TestAMissingGhostIsTheFieldThatItShadows(t *testing.T) {
	def := definition(t, "citrus")
	shape := shapeOf(t, def, "key", "left", "right")
	plan := shape.Plan(def.Traversal("search").Reach.Along)
	var tested []string
	for _, step := range plan.Steps(shape.Slot("key")) {
		tested = append(tested, step.If.Field)
	}
	if !slices.Equal(tested, []string{"key", "key"}) {
		t.Errorf("the steps test %q", tested)
	}
}

func TestFieldsThatMakeNoShape(t *testing.T) {
	for want, fields := range map[string][]trace.Field{
		`"key" is given twice`: fieldsNamed("key", "next", "key"),
		"more than the limit":  make([]trace.Field, maxFields+1),
	} {
		if _, _, err := definition(t, "lazy-list").Shape(fields); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got the error %v, want %q", err, want)
		}
	}
}
