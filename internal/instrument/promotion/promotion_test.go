package promotion_test

import (
	"reflect"
	"sync"
	"sync/atomic"
	"testing"
	"unsafe"

	"github.com/forepass/forepass/internal/instrument/promotion"
)

type (
	plain   struct{ sync.Mutex }
	pointer struct{ *plain }
	boxed   struct{ sync.Locker }
	own     struct{ sync.Mutex }
	cyclic  struct {
		*cyclic
		pointer
	}
)

func (*own) Lock() {}

func TestOwner(t *testing.T) {
	p, o := new(plain), new(own)
	if _, got := promotion.Owner(reflect.ValueOf(p), "Lock"); got != nil && !declared {
		t.Error("the method of a package that has announced none was taken for a promoted one")
	}
	promotion.Declare(reflect.TypeFor[own]().PkgPath(), []string{"own.Lock"})
	declared = true

	link := new(atomic.Pointer[own])
	for name, test := range map[string]struct {
		receiver any
		method   string
		want     unsafe.Pointer
	}{
		"itself":        {&p.Mutex, "Lock", unsafe.Pointer(p)},
		"embedded":      {p, "Lock", unsafe.Pointer(p)},
		"pointer":       {pointer{p}, "Lock", unsafe.Pointer(p)},
		"interface":     {boxed{pointer{p}}, "Lock", unsafe.Pointer(p)},
		"cycle":         {&cyclic{cyclic: new(cyclic), pointer: pointer{p}}, "Lock", unsafe.Pointer(p)},
		"generic":       {link, "Load", unsafe.Pointer(link)},
		"declared":      {o, "Lock", nil},
		"not declared":  {o, "Unlock", unsafe.Pointer(o)},
		"nil":           {nil, "Lock", nil},
		"nil receiver":  {(*plain)(nil), "Lock", nil},
		"nil pointer":   {pointer{}, "Lock", nil},
		"nil interface": {boxed{}, "Lock", nil},
	} {
		if _, got := promotion.Owner(reflect.ValueOf(test.receiver), test.method); got != test.want {
			t.Errorf("%s: got %p, want %p", name, got, test.want)
		}
	}
}

// declared lasts from one -count to the next, as a declaration does.
var declared bool
