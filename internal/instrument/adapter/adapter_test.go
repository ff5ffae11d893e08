package adapter_test

import (
	"fmt"
	"os"
	"reflect"
	"strings"
	"testing"

	"github.com/forepass/forepass/internal/instrument/adapter"
	"github.com/forepass/forepass/internal/instrument/config"
	"github.com/forepass/forepass/internal/instrument/hashkey"
	"github.com/forepass/forepass/internal/instrument/session"
	"github.com/forepass/forepass/internal/run/workload"
)

type node struct {
	key  int
	next *node
}

type stack struct {
	head *node
}

// push orders the keys from the last to the first.
func (s *stack) push(key int) bool {
	s.head = &node{key, s.head}
	return true
}

const mapping = `version: 1
packages: [.]
structures:
  stack: {spec: lazy-list, roots: {head: head}, fields: {key: key, next: next}}
`

func TestSubject(t *testing.T) {
	t.Chdir(t.TempDir())
	if err := os.WriteFile(config.FileName, []byte(mapping), 0o666); err != nil {
		t.Fatal(err)
	}
	session.Register(reflect.TypeFor[stack]().PkgPath(), nil)
	ops := func(structure any, insert func(int) bool) adapter.Ops {
		return adapter.Ops{Structure: structure, Funcs: workload.Funcs{"Insert": insert}}
	}

	subject, err := adapter.Subject(func() adapter.Ops {
		s := new(stack)
		return ops(s, s.push)
	}, 3, nil)
	if err != nil || !strings.Contains(subject.Legend, "3 2 1") {
		t.Errorf("got the legend %q, %v", subject.Legend, err)
	}

	for want, structure := range map[string]any{
		"must be a pointer":                                   stack{},
		"no entry for the type adapter_test.node":             new(node),
		"forepass.yaml:4:3: stack: adding the key 1 linked 0": new(stack),
	} {
		_, err := adapter.Subject(func() adapter.Ops { return ops(structure, func(int) bool { return true }) }, 3, nil)
		if !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func TestMethodsWarnOfHashesThatAreNotFixed(t *testing.T) {
	hashkey.Fix([2][]uintptr{}) // as with a release of Go whose keys are not known
	subject, err := adapter.Methods{New: func() workload.Methods { return workload.Methods{"Push": new(stack).push} }}.Subject(nil)
	if err != nil || !strings.Contains(fmt.Sprint(subject.Warnings), "hashes cannot be fixed") {
		t.Errorf("got the warnings %q, %v", subject.Warnings, err)
	}
}
