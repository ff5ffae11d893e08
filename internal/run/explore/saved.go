package explore

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
)

// savedVersion is the newest version of the format of saved schedules.
const savedVersion = 1

type saved struct {
	Version int    `json:"forepass-schedule"`
	Failure string `json:"failure,omitempty"` // for people
	Case
}

// Save returns the case of a failed run in the format of saved schedules.
func (r *Run) Save() ([]byte, error) {
	data, err := json.MarshalIndent(saved{savedVersion, r.Failure(), r.Case}, "", "  ")
	return append(data, '\n'), err
}

// Load returns the case in a saved schedule. The file is for errors.
func Load(file string, data []byte) (Case, error) {
	var s saved
	err := json.Unmarshal(data, &s)
	var offset int64
	if e, ok := errors.AsType[*json.SyntaxError](err); ok {
		offset = e.Offset
	} else if e, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
		offset = e.Offset
	}
	switch {
	case s.Version > savedVersion:
		offset, err = 0, fmt.Errorf("the schedule has version %d, and this forepass reads up to version %d: upgrade it", s.Version, savedVersion)
	case err != nil:
	case s.Version < 1:
		err = errors.New(`not a saved schedule: it has no "forepass-schedule" version`)
	default:
		err = s.validate()
	}
	if err != nil {
		return Case{}, fmt.Errorf("%s:%d: %w", file, 1+bytes.Count(data[:offset], []byte("\n")), err)
	}
	return s.Case, nil
}

func (c *Case) validate() error {
	if c.Scenario.Len() == 0 && c.Scenario.Threads == nil {
		return errors.New(`the schedule has no "scenario"`)
	}
	for _, t := range c.Turns {
		if min(t.Thread, t.Op, t.Step) < 0 {
			return errors.New("a turn has a negative number")
		}
	}
	return nil
}
