// Package adapter makes a subject for exploration of a structure that is written
// in plain Go, and that forepass test has instrumented.
package adapter

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"reflect"
	"strings"

	"github.com/forepass/forepass/internal/instrument/config"
	"github.com/forepass/forepass/internal/instrument/nodeview"
	"github.com/forepass/forepass/internal/instrument/session"
	"github.com/forepass/forepass/internal/run/explore"
	"github.com/forepass/forepass/internal/run/journal"
	"github.com/forepass/forepass/internal/run/sched"
	"github.com/forepass/forepass/internal/run/workload"
	"github.com/forepass/forepass/trace/record"
)

// mostKeys bounds the keys of a scenario, since each is tried out beforehand.
const mostKeys = 1000

// Ops are an instance and its operations.
type Ops struct {
	Structure any // a pointer to its struct
	Funcs     workload.Funcs
}

// An adapter makes the runs of one structure. Only one can be in use at a time.
type adapter struct {
	make    func() Ops
	config  *config.Config
	mapping *config.Structure
	layout  *nodeview.Layout
	keys    *nodeview.Keys
	learn   bool // the keys

	session *session.Session
	heap    *nodeview.Heap
}

// Subject returns the subject for scenarios with keys from 1 to keys. It reads
// the forepass.yaml at or above the working directory.
func Subject(build func() Ops, keys int) (explore.Subject, error) {
	dir, err := os.Getwd()
	if err != nil {
		return explore.Subject{}, err
	}
	path := config.Find(dir)
	if path == "" {
		return explore.Subject{}, fmt.Errorf("there is no %s in or above %s", config.FileName, dir)
	}
	if keys > mostKeys {
		return explore.Subject{}, fmt.Errorf("the keys of an instrumented structure go up to %d", mostKeys)
	}
	a := &adapter{make: build, keys: new(nodeview.Keys)}
	if a.config, err = config.Load(path); err == nil {
		err = a.learnKeys(keys)
	}
	if err != nil {
		return explore.Subject{}, err
	}
	return explore.Subject{Build: a.build, AfterRun: a.end, Spec: a.mapping.Spec, Legend: a.keys.Legend()}, nil
}

// learnKeys adds each key to one instance, with nothing else running.
func (a *adapter) learnKeys(keys int) error {
	var outcome sched.Outcome
	var err error
	a.learn = true
	stuck := sched.Watch(explore.DefaultPatience, func(pulse *sched.Pulse) {
		s := sched.New(sched.Options{Strategy: new(sched.Script), Pulse: pulse})
		outcome, err = workload.Fill(s, journal.New(new(journal.Buffer), journal.Options{Scheduler: s}), a.build, keys)
		a.end()
	})
	if stuck != nil {
		return stuck
	}
	switch a.learn = false; {
	case err != nil:
		return err
	case outcome.Trouble != nil:
		return fmt.Errorf("while adding keys one by one: %w", outcome.Trouble)
	default:
		return a.explain(a.keys.Rank(a.heap))
	}
}

func (a *adapter) explain(err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("%s: %s: %w", a.mapping.Where, a.mapping.Type, err)
}

func (a *adapter) build(t *record.Thread) *workload.Instance {
	a.session = session.Start((*journal.Thread)(t))
	ops := a.make()
	structure := reflect.ValueOf(ops.Structure)
	err := a.compile(structure)
	if err == nil {
		a.heap, err = a.layout.Watch((*journal.Thread)(t), structure.UnsafePointer(), a.keys)
	}
	if err != nil {
		a.session.Fail(err)
	}
	a.session.Watch(a.heap)
	in := ops.Funcs.Instance()
	in.Around = a.run
	return in
}

func (a *adapter) end() { a.session.End() }

// compile finds the mapping for the type of the first instance.
func (a *adapter) compile(structure reflect.Value) (err error) {
	if structure.Kind() != reflect.Pointer || structure.IsNil() || structure.Elem().Kind() != reflect.Struct {
		return errors.New("PlainOps.Structure must be a pointer to the structure's struct")
	}
	if a.layout != nil {
		return nil
	}
	typ := structure.Type().Elem()
	if !session.Instrumented(typ.PkgPath()) {
		return fmt.Errorf(`%s: %s is not among the "packages", so it is not instrumented`, a.config.Path, cmp.Or(typ.PkgPath(), typ.String()))
	}
	name, _, _ := strings.Cut(typ.String(), "[")
	if a.mapping, err = a.config.Structure(name); err == nil {
		a.layout, err = nodeview.Compile(a.mapping, typ, session.Types(structure.Interface()))
	}
	return err
}

// run runs one operation on the test's key of that rank.
func (a *adapter) run(t *record.Thread, rank int, op func(key int)) {
	s := a.session
	s.Enter((*journal.Thread)(t))
	key, ok := a.keys.Key(rank)
	if !ok {
		s.Fail(fmt.Errorf("the key %d is out of range: those of an instrumented structure count from 1", rank))
	}
	op(key)
	if s.Flush(); a.learn {
		if err := a.keys.Learn(a.heap, key); err != nil {
			s.Fail(a.explain(err))
		}
	}
}
