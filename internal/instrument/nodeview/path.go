package nodeview

import (
	"errors"
	"fmt"
	"reflect"
	"slices"
	"unsafe"

	"github.com/forepass/forepass/internal/instrument/config"
	"github.com/forepass/forepass/internal/text/suggest"
)

// A path is an expression compiled for a type: offsets and pointers to follow.
type path struct {
	*config.Expr
	hops []hop
	leaf reflect.Type
	// pointee is what a leaf of type unsafe.Pointer points at, if that is known.
	pointee reflect.Type
	each    int // the hop that takes an index, or -1
}

// A hop adds an offset to an address, and may then load a pointer.
type hop struct {
	offset uintptr
	load   bool
	// A hop that takes an index has a stride. If it also loads, it is a slice's,
	// and otherwise an array's of that length.
	stride uintptr
	length int
}

// Types finds a type by its name in a cast. It returns nil if there is none.
type Types func(name string) reflect.Type

// compile checks e against the type it starts from. With indexed set, it must
// come to many values.
func compile(e *config.Expr, from reflect.Type, indexed bool, types Types) (*path, error) {
	p := &path{Expr: e, leaf: from, each: -1}
	if e.Constant != nil {
		return p, nil
	}
	steps := e.Path
	if indexed && !slices.ContainsFunc(steps, func(s config.Step) bool { return s.Each }) {
		steps = append(slices.Clone(steps), config.Step{Each: true})
	}
	for _, step := range steps {
		if err := p.take(step, types); err != nil {
			return nil, fmt.Errorf("%s: in %q: %w", e.Where, e.Text, err)
		}
	}
	p.unwrap()
	if !indexed && p.each >= 0 {
		return nil, fmt.Errorf(`%s: %q gives many values, so its field's name must end in "[*]"`, e.Where, e.Text)
	}
	return p, nil
}

func (p *path) take(step config.Step, types Types) error {
	switch {
	case step.Field != "":
		return p.field(step.Field)
	case step.Cast != "":
		p.unwrap()
		if kind := p.leaf.Kind(); kind != reflect.UnsafePointer && kind != reflect.Interface {
			return fmt.Errorf("only an unsafe.Pointer or an interface can be cast, and this is %v", p.leaf)
		}
		to := types(step.Cast)
		if to == nil {
			return fmt.Errorf("%q is not a basic type, nor a struct type of an instrumented package whose type parameters, if any, are among those of the structure", step.Cast)
		}
		p.asPointer()
		p.leaf = reflect.PointerTo(to)
		return nil
	default:
		return p.index(step)
	}
}

// asPointer narrows an interface that holds a pointer to that pointer.
func (p *path) asPointer() {
	if p.leaf.Kind() == reflect.Interface {
		p.hops, p.leaf = append(p.hops, hop{offset: wordSize}), reflect.TypeFor[unsafe.Pointer]()
	}
}

func (p *path) field(name string) error {
	var names []string
	for {
		if p.leaf.Kind() == reflect.Struct {
			if f, ok := p.leaf.FieldByName(name); ok {
				for _, i := range f.Index {
					p.follow()
					p.enter(p.leaf.Field(i))
				}
				return nil
			}
			for f := range p.leaf.Fields() {
				names = append(names, f.Name)
			}
		}
		if typ := p.leaf; !p.follow() && !p.unwrapOnce() {
			if typ.Kind() == reflect.UnsafePointer {
				return fmt.Errorf(`say what the unsafe.Pointer before %q points at, as in ".(*T)"`, name)
			}
			return fmt.Errorf("%v has no field %q%s", typ, name, suggest.Hint(name, names))
		}
	}
}

func (p *path) index(step config.Step) error {
	for p.leaf.Kind() != reflect.Array && p.leaf.Kind() != reflect.Slice {
		if !p.follow() && !p.unwrapOnce() {
			return fmt.Errorf("%v is not an array or a slice", p.leaf)
		}
	}
	h := hop{stride: max(p.leaf.Elem().Size(), 1), load: p.leaf.Kind() == reflect.Slice}
	if !h.load {
		h.length = p.leaf.Len()
	}
	switch {
	case step.Each && p.each >= 0:
		return errors.New("a path can have one [*]")
	case step.Each:
		p.each = len(p.hops)
	case !h.load && *step.Index >= h.length:
		return fmt.Errorf("%v has no element %d", p.leaf, *step.Index)
	default:
		h.offset = uintptr(*step.Index) * h.stride
	}
	p.hops, p.leaf = append(p.hops, h), p.leaf.Elem()
	return nil
}

func (p *path) enter(f reflect.StructField) {
	p.hops, p.leaf = append(p.hops, hop{offset: f.Offset}), f.Type
}

// follow goes through a pointer whose target's type is known.
func (p *path) follow() bool {
	to := p.target()
	if to != nil {
		p.hops, p.leaf, p.pointee = append(p.hops, hop{load: true}), to, nil
	}
	return to != nil
}

// target returns the type that the leaf points at, or nil.
func (p *path) target() reflect.Type {
	switch p.leaf.Kind() {
	case reflect.Pointer:
		return p.leaf.Elem()
	case reflect.UnsafePointer:
		return p.pointee
	default:
		return nil
	}
}

func (p *path) unwrap() {
	for p.unwrapOnce() {
		continue
	}
}

// unwrapOnce enters a struct that is only a wrapper of one field, as those of
// sync/atomic are. Its Load method tells what an unsafe.Pointer in it points at.
func (p *path) unwrapOnce() bool {
	if p.leaf.Kind() != reflect.Struct {
		return false
	}
	fields := slices.DeleteFunc(slices.Collect(p.leaf.Fields()), func(f reflect.StructField) bool { return f.Name == "_" || f.Type.Size() == 0 })
	if len(fields) != 1 {
		return false
	}
	if load, ok := reflect.PointerTo(p.leaf).MethodByName("Load"); ok && load.Type.NumOut() == 1 && load.Type.Out(0).Kind() == reflect.Pointer {
		p.pointee = load.Type.Out(0).Elem()
	}
	p.enter(fields[0])
	return true
}

// count returns how many values an indexed path has from base.
func (p *path) count(base unsafe.Pointer, w *watcher) int {
	if h := p.hops[p.each]; !h.load {
		return h.length
	}
	header := p.walk(base, p.hops[:p.each], 0, w)
	if header == nil {
		return 0
	}
	w.watch(unsafe.Add(header, wordSize), wordSize)
	return len(*(*[]struct{})(header))
}

// walk returns the address that the hops lead to, or nil if a pointer on the
// way is nil or a slice too short. It watches every word that it depends on.
func (p *path) walk(at unsafe.Pointer, hops []hop, index int, w *watcher) unsafe.Pointer {
	for i, h := range hops {
		if i == p.each {
			h.offset = uintptr(index) * h.stride
		}
		if h.load {
			if h.stride != 0 {
				if w.watch(unsafe.Add(at, wordSize), wordSize); int(h.offset/h.stride) >= len(*(*[]struct{})(at)) {
					return nil
				}
			}
			if w.watch(at, wordSize); *(*unsafe.Pointer)(at) == nil {
				return nil
			}
			at = *(*unsafe.Pointer)(at)
		}
		at = unsafe.Add(at, h.offset)
	}
	return at
}
