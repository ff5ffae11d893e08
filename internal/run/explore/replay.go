package explore

import (
	"context"

	"github.com/forepass/forepass/internal/run/sched"
	"github.com/forepass/forepass/internal/run/workload"
)

// Repeat plays a saved case. If it fails, the run returned is in full.
func Repeat(subject Subject, c Case) (*Run, error) {
	return once(subject, c.Scenario, func(p *player) (*Run, error) {
		run, err := p.try(c.Scenario, &sched.Script{Turns: c.Turns})
		if err != nil {
			return nil, err
		}
		return p.conclude(context.Background(), run, false)
	})
}

// Direct plays a scenario in full under a script, whose turns it uses up.
func Direct(subject Subject, scenario workload.Scenario, script *sched.Script) (*Run, error) {
	return once(subject, scenario, func(p *player) (*Run, error) {
		run, err := p.play(scenario, script, true)
		if err != nil {
			return nil, err
		}
		return run, p.explain(run)
	})
}

// once calls play if the subject has the scenario's operations.
func once(subject Subject, scenario workload.Scenario, play func(*player) (*Run, error)) (*Run, error) {
	return watch(subject, DefaultPatience, func(p *player) (*Run, error) {
		in, run, err := p.instance()
		if in == nil {
			return run, err
		}
		if err := in.Supports(scenario); err != nil {
			return nil, err
		}
		return play(p)
	})
}
