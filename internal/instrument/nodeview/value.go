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

// readCell reads one member of a field, by the field's path number i.
func (h *Heap) readCell(n *node, f *field, i, index int, name string) cell {
	c, p := cell{name: name}, f.paths[i]
	if p.Constant != nil {
		c.val = *p.Constant
		return c
	}
	switch c.addr = n.locate(p, index); {
	case f.role == key:
		n.key = text(p.at(c.addr))
		c.val = h.keys.of(n.key)
		if n.index < h.sentinels {
			c.val = h.keys.sentinel(n.index)
		}
	case f.role == data:
		c.val = h.value(p, c.addr)
	case c.addr != nil && *(*unsafe.Pointer)(c.addr) != nil:
		c.target = h.nodeAt(*(*unsafe.Pointer)(c.addr))
		c.val = trace.Ref(c.target.id)
	}
	if f.marks != nil {
		c.val = c.val.WithMark(spec.IsTrue(h.value(f.marks[i], n.locate(f.marks[i], index))))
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
func (p *path) at(addr unsafe.Pointer) (v reflect.Value) {
	if addr != nil {
		v = reflect.NewAt(p.leaf, addr).Elem()
	}
	if v.Kind() == reflect.Interface {
		return v.Elem()
	}
	return v
}

func (h *Heap) value(p *path, addr unsafe.Pointer) trace.Value {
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
	v := p.at(addr)
	switch {
	case !v.IsValid() || (v.Kind() == reflect.Pointer || v.Kind() == reflect.UnsafePointer) && v.IsNil():
		return trace.Value{}
	case v.CanInt():
		return trace.Int(v.Int())
	case v.CanUint():
		return trace.Uint(v.Uint())
	case v.Kind() == reflect.Bool:
		return trace.Bool(v.Bool())
	case v.Kind() == reflect.String:
		return trace.String(strings.ToValidUTF8(v.String(), "?"))
	}
	// Anything else is numbered, since its addresses would differ between runs.
	identity := fmt.Sprintf("%#v", v)
	if _, ok := h.opaque[identity]; !ok {
		if h.opaque == nil {
			h.opaque = map[string]trace.Value{}
		}
		h.opaque[identity] = trace.String("value " + strconv.Itoa(len(h.opaque)+1))
		h.kept = append(h.kept, v.Interface())
	}
	return h.opaque[identity]
}

// text returns a key in a form that equal keys share.
func text(v reflect.Value) string {
	switch v = reflect.Indirect(v); {
	case !v.IsValid():
		return "nil"
	case v.CanInt():
		return strconv.FormatInt(v.Int(), 10)
	default:
		return fmt.Sprintf("%#v", v)
	}
}
