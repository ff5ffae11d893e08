package adapter

import (
	"cmp"
	"errors"
	"fmt"

	"github.com/anishathalye/porcupine"

	"github.com/forepass/forepass/check"
	"github.com/forepass/forepass/internal/instrument/session"
	"github.com/forepass/forepass/internal/run/explore"
	"github.com/forepass/forepass/internal/run/journal"
	"github.com/forepass/forepass/internal/run/judge"
	"github.com/forepass/forepass/internal/run/sched"
	"github.com/forepass/forepass/internal/run/workload"
	"github.com/forepass/forepass/trace"
	"github.com/forepass/forepass/trace/record"
)

// Methods describe a type that is tested through its own methods.
type Methods struct {
	New       func() workload.Methods
	Reference func() workload.Methods // may be nil
	Model     *porcupine.Model        // may be nil
	// Input returns what the model is given for a call.
	Input func(method string, args []any) any
}

// Subject returns the subject, or an error if a method cannot be called. The checks are as
// in [explore.Subject].
func (m Methods) Subject(checks []check.Name) (explore.Subject, error) {
	a := &adapter{study: session.NewStudy()}
	subject := explore.Subject{Build: a.buildMethods(m.New, nil), AfterRun: a.end, Code: a.study, Checks: checks}
	subject.Warnings = a.study.Warnings()
	in, err := a.tryBuild(subject.Build)
	switch {
	case err != nil:
		return subject, err
	case in == nil: // the search will say why
	case m.Model != nil:
		model := judge.NewModel(*m.Model, func(op workload.Op) any { return m.Input(op.Name, argumentsOf(in, op)) })
		subject.Judge = model
		subject.Build = a.buildMethods(m.New, model.See)
	case m.Reference != nil:
		subject.Reference = a.buildMethods(m.Reference, nil)
		if err := a.compare(in, subject.Reference); err != nil {
			return subject, fmt.Errorf("the Reference: %w", err)
		}
	}
	return unmapped(subject)
}

func argumentsOf(in *workload.Instance, op workload.Op) (args []any) {
	values, _ := in.Arguments(op) // the call has been made with them
	for _, v := range values {
		args = append(args, v.Interface())
	}
	return args
}

// buildMethods returns the function that starts a run, and makes its instance.
func (a *adapter) buildMethods(newMethods func() workload.Methods, seen func(workload.Op, trace.Value, []any)) workload.Build {
	return func(t *record.Thread) *workload.Instance {
		a.session = a.study.Start((*journal.Thread)(t))
		in, err := newMethods().Instance(seen)
		if err != nil {
			a.session.Fail(err)
		}
		in.Around = a.run
		return in
	}
}

// tryBuild makes an instance. It returns nil if that panics or blocks.
func (a *adapter) tryBuild(build workload.Build) (*workload.Instance, error) {
	made := make(chan *workload.Instance, 1)
	_, err := a.alone().Run(func(s *sched.Scheduler, j *journal.Journal) (sched.Outcome, error) {
		return workload.Scenario{}.Run(s, j, func(t *record.Thread) *workload.Instance {
			in := build(t)
			made <- in
			return in
		})
	})
	if len(made) == 0 {
		return nil, err
	}
	return <-made, err
}

// compare returns an error unless the instances of build take the same calls as in.
func (a *adapter) compare(in *workload.Instance, build workload.Build) error {
	other, err := a.tryBuild(build)
	if other == nil {
		return cmp.Or(err, errors.New("it panics or blocks while it is being made"))
	}
	var calls workload.Scenario
	for _, name := range in.Names() {
		calls.Setup = append(calls.Setup, in.Call(name))
	}
	return other.Supports(calls)
}
