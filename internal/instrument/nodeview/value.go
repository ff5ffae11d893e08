package nodeview

import (
	"fmt"
	"reflect"
	"strconv"
	"strings"
	"unsafe"

	"github.com/forepass/forepass/internal/engine/spec"
	"github.com/forepass/forepass/trace"
)

// readCell reads one member of a field, from the element at index of the
// field's path number i.
func (v *View) readCell(n *node, f *field, i, index int, name string) cell {
	c := cell{name: name}
	p := f.paths[i]
	if p.Constant != nil {
		c.val = *p.Constant
		return c
	}
	c.addr = n.locate(p, index)
	switch {
	case f.role == key:
		n.key = text(p.at(c.addr))
		c.val = v.keys.of(n.key)
		if n.index < v.sentinels {
			c.val = v.keys.sentinel(n.index)
		}
	case f.role == data:
		c.val = v.value(p, c.addr)
	case c.addr != nil && *(*unsafe.Pointer)(c.addr) != nil:
		c.target = v.nodeAt(*(*unsafe.Pointer)(c.addr))
		c.val = trace.Ref(c.target.id)
	}
	if f.marks != nil {
		mark := v.value(f.marks[i], n.locate(f.marks[i], index))
		c.val = c.val.WithMark(spec.IsTrue(mark))
	}
	return c
}

// locate returns the address of p's leaf in n, or nil, and watches it.
func (n *node) locate(p *path, index int) unsafe.Pointer {
	at := p.walk(n.base, p.hops, index, &n.watcher)
	if at != nil && p.Constant == nil {
		n.watch(at, p.leaf.Size())
	}
	return at
}

// at returns the leaf at an address, looking into interfaces. It is the zero
// Value for nil.
func (p *path) at(addr unsafe.Pointer) (x reflect.Value) {
	if addr != nil {
		x = reflect.NewAt(p.leaf, addr).Elem()
	}
	if x.Kind() == reflect.Interface {
		return x.Elem()
	}
	return x
}

// value returns what p's leaf at addr, which may be nil, is in a trace.
func (v *View) value(p *path, addr unsafe.Pointer) trace.Value {
	if p.Constant != nil {
		return *p.Constant
	}
	if t := p.Test; t != nil {
		var bits uint64
		if addr != nil {
			bits = load(addr, p.leaf.Size())
		}
		return trace.Bool((bits&t.Mask == t.Want) != t.Differs)
	}
	x := p.at(addr)
	switch {
	case !x.IsValid() || (x.Kind() == reflect.Pointer || x.Kind() == reflect.UnsafePointer) && x.IsNil():
		return trace.Value{}
	case x.CanInt():
		return trace.Int(x.Int())
	case x.CanUint():
		return trace.Uint(x.Uint())
	case x.Kind() == reflect.Bool:
		return trace.Bool(x.Bool())
	case x.Kind() == reflect.String:
		return trace.String(strings.ToValidUTF8(x.String(), "?"))
	default:
		return v.number(x)
	}
}

// number returns a stand-in for x, whose addresses would differ between runs.
func (v *View) number(x reflect.Value) trace.Value {
	identity := fmt.Sprintf("%#v", x)
	if _, ok := v.opaque[identity]; !ok {
		if v.opaque == nil {
			v.opaque = map[string]trace.Value{}
		}
		v.opaque[identity] = trace.String("value " + strconv.Itoa(len(v.opaque)+1))
		v.kept = append(v.kept, x.Interface())
	}
	return v.opaque[identity]
}

// text returns a key in a form that equal keys share.
func text(x reflect.Value) string {
	x = reflect.Indirect(x)
	switch {
	case !x.IsValid():
		return "nil"
	case x.CanInt():
		return strconv.FormatInt(x.Int(), 10)
	default:
		return fmt.Sprintf("%#v", x)
	}
}
