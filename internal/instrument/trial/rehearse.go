package trial

import (
	"fmt"

	"github.com/forepass/forepass/internal/instrument/draft"
)

// A Rehearsal says in which form a draft has been seen to run.
type Rehearsal struct {
	// Mapped is set if its mapping works.
	Mapped bool
	// Unmapped says why it does not. It is nil if no mapping could be guessed.
	Unmapped error
}

// Rehearse runs a draft briefly, by the command at that path. It returns an error unless
// the test can run, whether or not it then finds a bug.
func (t *Trial) Rehearse(d *draft.Draft, forepass string) (Rehearsal, error) {
	const schedules = 500
	var r Rehearsal
	run := Run{Forepass: forepass, TestOptions: draft.TestOptions{Schedules: schedules}}
	// A mapping says where the keys of a map are, and has no way to say that they may be evicted.
	if d.IsMap && !d.Lossy && d.YAML() != nil {
		r.Unmapped = t.checkMapping(d, run)
		r.Mapped = r.Unmapped == nil
	}
	if r.Mapped {
		return r, nil
	}
	_, err := t.Explore(d, run)
	return r, err
}

// checkMapping returns an error unless the test runs with its mapping. The methods are known
// to work one at a time, so a finding with one thread may well be the mapping's fault.
func (t *Trial) checkMapping(d *draft.Draft, run Run) error {
	run.Mapped = true
	outcome, err := t.Explore(d, run)
	if err == nil && outcome.Failure != "" {
		run.Threads = 1
		outcome, err = t.Explore(d, run)
	}
	switch {
	case err != nil:
		return fmt.Errorf("it does not fit: %w", err)
	case outcome.Failure != "":
		return fmt.Errorf("with it even one thread fails (%s)", outcome.Failure)
	default:
		return nil
	}
}
