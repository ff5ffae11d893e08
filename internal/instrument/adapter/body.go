package adapter

import (
	"github.com/forepass/forepass/check"
	"github.com/forepass/forepass/internal/engine/spec"
	"github.com/forepass/forepass/internal/instrument/session"
	"github.com/forepass/forepass/internal/run/explore"
	"github.com/forepass/forepass/internal/run/journal"
	"github.com/forepass/forepass/internal/run/workload"
	"github.com/forepass/forepass/trace/record"
)

// Body returns the subject whose every run is a call of body. Once a run has been stopped,
// however it ended, it calls after.
func Body(body func(*session.Session), after func()) explore.Subject {
	study := session.NewStudy()
	var current *session.Session
	return explore.Subject{
		Body: true,
		Build: func(t *record.Thread) *workload.Instance {
			s := study.Start((*journal.Thread)(t))
			current = s
			s.RunBody(func() { body(s) })
			return new(workload.Instance)
		},
		AfterRun: func() {
			after()
			current.End()
		},
		Warnings: study.Warnings(),
		Code:     study,
		Spec:     spec.None,
		Checks:   []check.Name{check.Linearizable}, // which has no calls to judge
	}
}
