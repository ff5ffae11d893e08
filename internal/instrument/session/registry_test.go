package session_test

import (
	"fmt"
	"reflect"
	"testing"

	"github.com/forepass/forepass/internal/instrument/session"
)

type structure struct{}

func TestCastTakesTheTypeOfTheNearestPackage(t *testing.T) {
	for i := range 100 {
		type node struct{}
		session.Register(fmt.Sprint("example.com/far", i), []any{(*node)(nil)})
	}
	type node struct{ _ int }
	session.Register(reflect.TypeFor[structure]().PkgPath()+"/internal/list", []any{(*node)(nil)})
	if got := session.Types(new(structure))("node"); got != reflect.TypeFor[node]() {
		t.Error("got the node of another module")
	}
}
