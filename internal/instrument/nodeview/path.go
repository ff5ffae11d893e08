package nodeview

import (
	"errors"
	"fmt"
	"math"
	"reflect"
	"slices"
	"unsafe"

	"github.com/forepass/forepass/internal/instrument/config"
	"github.com/forepass/forepass/internal/text/suggest"
)

// A path is an expression compiled for a type: offsets and pointers to follow.
// The expression next.key, from a struct{ key int; next *node }, makes three hops:
// add the offset of next, load the pointer there, and add the offset of key.
type path struct {
	*config.Expr
	hops []hop
	leaf reflect.Type // of what the hops lead to
	// pointee is what a leaf of type unsafe.Pointer points at, if that is known.
	pointee reflect.Type
	each    int // the hop that takes an index, or -1
}

// A hop may load the pointer at an address, and then adds an offset.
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
			return fmt.Errorf("%q is not a basic type, nor a struct type of an instrumented package "+
				"whose type parameters, if any, are among those of the structure", step.Cast)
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
		p.add(hop{offset: wordSize}, reflect.TypeFor[unsafe.Pointer]())
	}
}

// field selects a field, behind as many pointers and wrappers as it takes.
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
		if !p.descend() {
			if p.leaf.Kind() == reflect.UnsafePointer {
				return fmt.Errorf(`say what the unsafe.Pointer before %q points at, as in ".(*T)"`, name)
			}
			return fmt.Errorf("%v has no field %q%s", p.leaf, name, suggest.Hint(name, names))
		}
	}
}

// index selects one element or each, behind pointers and wrappers too.
func (p *path) index(step config.Step) error {
	for p.leaf.Kind() != reflect.Array && p.leaf.Kind() != reflect.Slice {
		if !p.descend() {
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
	p.add(h, p.leaf.Elem())
	return nil
}

// add appends a hop that leads to the type leaf.
func (p *path) add(h hop, leaf reflect.Type) {
	p.hops = append(p.hops, h)
	p.leaf = leaf
}

func (p *path) enter(f reflect.StructField) { p.add(hop{offset: f.Offset}, f.Type) }

// descend goes through a pointer or into a wrapper, and reports whether it could. It gives
// up in the end, since a type may lead only to itself.
func (p *path) descend() bool {
	const mostHops = 1000
	return len(p.hops) < mostHops && (p.follow() || p.unwrapOnce())
}

// follow goes through a pointer whose target's type is known.
func (p *path) follow() bool {
	to := p.target()
	if to == nil {
		return false
	}
	p.add(hop{load: true}, to)
	p.pointee = nil
	return true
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
	fields := slices.DeleteFunc(slices.Collect(p.leaf.Fields()), func(f reflect.StructField) bool {
		return f.Name == "_" || f.Type.Size() == 0
	})
	if len(fields) != 1 {
		return false
	}
	load, ok := reflect.PointerTo(p.leaf).MethodByName("Load")
	if ok && load.Type.NumOut() == 1 && load.Type.Out(0).Kind() == reflect.Pointer {
		p.pointee = load.Type.Out(0).Elem()
	}
	p.enter(fields[0])
	return true
}

// asData makes p go on to the value behind any pointers, unless its test is of
// the pointer itself: for nil, or for bits in it.
func (p *path) asData() error {
	if p.Constant != nil {
		return nil
	}
	if p.Test == nil || p.Test.Mask == math.MaxUint64 && p.Test.Want != 0 {
		const deepest = 8 // a pointer type may be its own target
		for range deepest {
			if !p.follow() {
				break
			}
			p.unwrap()
		}
	}
	if p.Test == nil {
		return nil
	}
	switch p.leaf.Kind() {
	case reflect.Interface:
		p.leaf = reflect.TypeFor[uintptr]() // its type word, which says if it is nil
	case reflect.Bool, reflect.Pointer, reflect.UnsafePointer:
	default:
		if !isInteger(p.leaf) {
			return fmt.Errorf("%s: %q tests %v, which is not an integer, a boolean or a pointer", p.Where, p.Text, p.leaf)
		}
	}
	return nil
}

func isInteger(t reflect.Type) bool { return t.Kind() >= reflect.Int && t.Kind() <= reflect.Uintptr }

// count returns how many values an indexed path has from base.
func (p *path) count(base unsafe.Pointer, w *watcher) int {
	if h := p.hops[p.each]; !h.load {
		return h.length
	}
	header := p.walk(base, p.hops[:p.each], 0, w)
	if header == nil {
		return 0
	}
	return sliceLen(header, w)
}

// sliceLen returns the length of the slice at header, and watches it.
func sliceLen(header unsafe.Pointer, w *watcher) int {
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
			if h.stride != 0 && int(h.offset/h.stride) >= sliceLen(at, w) {
				return nil
			}
			w.watch(at, wordSize)
			at = *(*unsafe.Pointer)(at)
			if at == nil {
				return nil
			}
		}
		at = unsafe.Add(at, h.offset)
	}
	return at
}
