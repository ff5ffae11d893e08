// Package adapter makes a subject for exploration of a structure that is written
// in plain Go, and that forepass test has instrumented.
package adapter

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"reflect"
	"slices"
	"strings"
	"sync/atomic"

	"github.com/forepass/forepass/check"
	"github.com/forepass/forepass/internal/engine/spec"
	"github.com/forepass/forepass/internal/instrument/config"
	"github.com/forepass/forepass/internal/instrument/nodeview"
	"github.com/forepass/forepass/internal/instrument/session"
	"github.com/forepass/forepass/internal/run/explore"
	"github.com/forepass/forepass/internal/run/journal"
	"github.com/forepass/forepass/internal/run/sched"
	"github.com/forepass/forepass/internal/run/workload"
	"github.com/forepass/forepass/trace"
	"github.com/forepass/forepass/trace/record"
)

// mostKeys bounds the keys of a scenario, since each is tried out beforehand.
const mostKeys = 1000

// Ops are an instance and its operations.
type Ops struct {
	Structure any // a pointer to its struct, or nil
	Funcs     workload.Funcs
}

// An adapter makes the runs of one structure. Only one can be in use at a time.
type adapter struct {
	newOps func() Ops
	study  *session.Study
	config *config.Config // nil if the structure is not mapped

	// The first run sets these, and adds each key to learn how the keys are stored.
	mapping  *config.Structure
	layout   *nodeview.Layout
	keys     *nodeview.Keys
	learning bool

	// These belong to the current run.
	session *session.Session
	view    *nodeview.View
}

// Subject returns the subject for scenarios with keys from 1 to keys. If the instances
// name their structure, the forepass.yaml at or above the working directory maps it.
// The checks are as in [explore.Subject].
func Subject(newOps func() Ops, keys int, checks []check.Name) (explore.Subject, error) {
	a := &adapter{newOps: newOps, study: session.NewStudy()}
	subject := explore.Subject{Build: a.buildUnmapped, AfterRun: a.end, Code: a.study, Checks: checks}
	subject.Warnings = a.study.Warnings()
	dir, err := os.Getwd()
	if err != nil {
		return subject, err
	}
	path := config.Find(dir)
	named := a.namesStructure()
	if !named || path == "" {
		if named {
			subject.Warnings = append(subject.Warnings, "PlainOps.Structure is set, but there is no "+config.FileName+
				" to map it, so the conditions on writes are not checked")
		}
		return unmapped(subject)
	}
	if keys > mostKeys {
		return subject, fmt.Errorf("the keys of a mapped structure go up to %d", mostKeys)
	}
	a.config, err = config.Load(path)
	if err != nil {
		return subject, err
	}
	a.keys = new(nodeview.Keys)
	if err := a.learnKeys(keys); err != nil {
		return subject, err
	}
	subject.Build = a.buildMapped
	subject.Unmapped = a.buildUnmapped
	subject.Spec = a.mapping.Spec
	subject.Legend = a.keys.Legend()
	return subject, nil
}

// unmapped gives a subject the checks that need no spec.
func unmapped(subject explore.Subject) (explore.Subject, error) {
	possible := []check.Name{check.Linearizable, check.Hindsight}
	for _, name := range subject.Checks {
		if slices.Contains(check.All(), name) && !slices.Contains(possible, name) {
			return subject, fmt.Errorf("the check %s needs a mapping: set PlainOps.Structure, and describe it in %s",
				name, config.FileName)
		}
	}
	if len(subject.Checks) == 0 {
		subject.Checks = possible
	}
	subject.Spec = spec.None
	return subject, nil
}

// namesStructure makes an instance, and reports whether it has a Structure. If none can
// be made, the search will say why.
func (a *adapter) namesStructure() bool {
	var named atomic.Bool
	dry := adapter{study: a.study, newOps: func() Ops {
		ops := a.newOps()
		named.Store(ops.Structure != nil)
		return ops
	}}
	_, _ = dry.alone().Run(func(s *sched.Scheduler, j *journal.Journal) (sched.Outcome, error) {
		return workload.Scenario{}.Run(s, j, dry.buildUnmapped)
	})
	return named.Load()
}

// alone returns a run that has one thread, and whose log is of no use.
func (a *adapter) alone() workload.Tryout {
	return workload.Tryout{
		Scheduling: sched.Options{Strategy: new(sched.Script)},
		Sink:       new(journal.Buffer),
		Patience:   explore.DefaultPatience,
		AfterRun:   a.end,
	}
}

// learnKeys adds each key to one instance, with nothing else running.
func (a *adapter) learnKeys(keys int) error {
	a.learning = true
	trouble, err := a.alone().Run(func(s *sched.Scheduler, j *journal.Journal) (sched.Outcome, error) {
		return workload.Fill(s, j, a.buildMapped, keys)
	})
	if err != nil {
		return err
	}
	if trouble != nil {
		return fmt.Errorf("while adding keys one by one: %w", trouble)
	}
	a.learning = false
	if err := a.keys.Rank(a.view); err != nil {
		return a.inMapping(err)
	}
	return nil
}

// inMapping gives an error the place of the structure's entry in forepass.yaml.
func (a *adapter) inMapping(err error) error {
	return fmt.Errorf("%s: %s: %w", a.mapping.Where, a.mapping.Type, err)
}

// start starts a run, and makes its instance.
func (a *adapter) start(t *record.Thread) Ops {
	a.session = a.study.Start((*journal.Thread)(t))
	return a.newOps()
}

func (a *adapter) buildUnmapped(t *record.Thread) *workload.Instance {
	in := a.start(t).Funcs.Instance()
	in.Around = a.run
	return in
}

func (a *adapter) buildMapped(t *record.Thread) *workload.Instance {
	ops := a.start(t)
	if err := a.watch((*journal.Thread)(t), reflect.ValueOf(ops.Structure)); err != nil {
		a.session.Fail(err)
	}
	in := ops.Funcs.Instance()
	in.Around = a.runRanked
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
	mapping, err := a.config.Structure(typeName(typ))
	if err != nil {
		return err
	}
	if !session.Instrumented(typ.PkgPath()) {
		return fmt.Errorf("%s: %s is not instrumented, so it cannot be mapped",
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

// run runs one operation.
func (a *adapter) run(op workload.Invocation) (result trace.Value) {
	a.session.Operate((*journal.Thread)(op.Thread), func() { result = op.Run() })
	return result
}

// runRanked runs one operation on the test's key of that rank.
func (a *adapter) runRanked(op workload.Invocation) trace.Value {
	s := a.session
	key, ok := a.keys.Key(op.Key)
	if !ok {
		s.Fail(fmt.Errorf("the key %d is out of range: those of a mapped structure count from 1", op.Key))
	}
	op.Key = key
	result := a.run(op)
	if a.learning {
		if err := a.keys.Learn(a.view, key); err != nil {
			s.Fail(a.inMapping(err))
		}
	}
	return result
}
