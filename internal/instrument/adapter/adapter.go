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
	newOps func() Ops
	config *config.Config

	// The first run sets these, and adds each key to learn how the keys are stored.
	mapping  *config.Structure
	layout   *nodeview.Layout
	keys     *nodeview.Keys
	learning bool

	// These belong to the current run.
	session *session.Session
	view    *nodeview.View
}

// Subject returns the subject for scenarios with keys from 1 to keys. It reads
// the forepass.yaml at or above the working directory.
func Subject(newOps func() Ops, keys int) (explore.Subject, error) {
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
	c, err := config.Load(path)
	if err != nil {
		return explore.Subject{}, err
	}
	a := &adapter{newOps: newOps, config: c, keys: new(nodeview.Keys)}
	if err := a.learnKeys(keys); err != nil {
		return explore.Subject{}, err
	}
	return explore.Subject{Build: a.build, AfterRun: a.end, Spec: a.mapping.Spec, Legend: a.keys.Legend()}, nil
}

// learnKeys adds each key to one instance, with nothing else running.
func (a *adapter) learnKeys(keys int) error {
	var outcome sched.Outcome
	var err error
	a.learning = true
	stuck := sched.Watch(explore.DefaultPatience, func(pulse *sched.Pulse) {
		s := sched.New(sched.Options{Strategy: new(sched.Script), Pulse: pulse})
		j := journal.New(new(journal.Buffer), journal.Options{Scheduler: s})
		outcome, err = workload.Fill(s, j, a.build, keys)
		a.end()
	})
	if stuck != nil {
		return stuck
	}
	a.learning = false
	if err != nil {
		return err
	}
	if outcome.Trouble != nil {
		return fmt.Errorf("while adding keys one by one: %w", outcome.Trouble)
	}
	if err := a.keys.Rank(a.view); err != nil {
		return a.inMapping(err)
	}
	return nil
}

// inMapping gives an error the place of the structure's entry in forepass.yaml.
func (a *adapter) inMapping(err error) error {
	return fmt.Errorf("%s: %s: %w", a.mapping.Where, a.mapping.Type, err)
}

// build starts a run, and makes its instance.
func (a *adapter) build(t *record.Thread) *workload.Instance {
	thread := (*journal.Thread)(t)
	a.session = session.Start(thread)
	ops := a.newOps()
	if err := a.watch(thread, reflect.ValueOf(ops.Structure)); err != nil {
		a.session.Fail(err)
	}
	in := ops.Funcs.Instance()
	in.Around = a.run
	return in
}

func (a *adapter) end() { a.session.End() }

// watch logs the first state of an instance, and has the session log its changes.
func (a *adapter) watch(t *journal.Thread, structure reflect.Value) error {
	if structure.Kind() != reflect.Pointer || structure.IsNil() || structure.Elem().Kind() != reflect.Struct {
		return errors.New("PlainOps.Structure must be a pointer to the structure's struct")
	}
	if a.layout == nil {
		if err := a.compile(structure); err != nil {
			return err
		}
	}
	view, err := a.layout.Watch(t, structure.UnsafePointer(), a.keys)
	if err != nil {
		return err
	}
	a.view = view
	a.session.Watch(view)
	return nil
}

// compile finds the mapping for the type of an instance, and lays it out.
func (a *adapter) compile(structure reflect.Value) error {
	typ := structure.Type().Elem()
	// This comes first, since test files are instrumented only for a mapped type.
	mapping, err := a.config.Structure(typeName(typ))
	if err != nil {
		return err
	}
	if !session.Instrumented(typ.PkgPath()) {
		return fmt.Errorf(`%s: %s is not among the "packages", so it is not instrumented`,
			a.config.Path, cmp.Or(typ.PkgPath(), typ.String()))
	}
	a.mapping = mapping
	a.layout, err = nodeview.Compile(mapping, typ, session.Types(structure.Interface()))
	return err
}

// typeName returns "pkg.Name", without type arguments.
func typeName(t reflect.Type) string {
	name, _, _ := strings.Cut(t.String(), "[")
	return name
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
	s.Flush()
	if a.learning {
		if err := a.keys.Learn(a.view, key); err != nil {
			s.Fail(a.inMapping(err))
		}
	}
}
