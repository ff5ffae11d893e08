package explore

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
)

// savedVersion is the newest version of the format of saved schedules.
const savedVersion = 2

// Saved is the JSON of a saved schedule. Version 2 has every switch among its turns,
// counts every shared access of instrumented code as a step, and marks added readers
// and scenarios that are run without a mapping.
type Saved struct {
	Version int    `json:"forepass-schedule"`
	Failure string `json:"failure,omitempty"` // as Run.Failure names it
	Case
}

// Save returns the case of a failed run in the format of saved schedules.
func (r *Run) Save() ([]byte, error) {
	data, err := json.MarshalIndent(r.saved(), "", "  ")
	return append(data, '\n'), err
}

func (r *Run) saved() Saved { return Saved{savedVersion, r.Failure(), r.Case} }

// Load returns a saved schedule of any version. The file is for errors.
func Load(file string, data []byte) (Saved, error) {
	var s Saved
	err := json.Unmarshal(data, &s)
	line := lineOf(err, data)
	switch {
	case s.Version > savedVersion: // which explains any other error
		line = 1
		err = fmt.Errorf("the schedule has version %d, and this forepass reads up to version %d: upgrade it",
			s.Version, savedVersion)
	case err == nil:
		err = s.validate()
	}
	if err != nil {
		return Saved{}, fmt.Errorf("%s:%d: %w", file, line, err)
	}
	return s, nil
}

// lineOf returns the line of data that an error of package json is about, or 1.
func lineOf(err error, data []byte) int {
	var offset int64
	if e, ok := errors.AsType[*json.SyntaxError](err); ok {
		offset = e.Offset
	} else if e, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
		offset = e.Offset
	}
	return 1 + bytes.Count(data[:offset], []byte("\n"))
}

func (s *Saved) validate() error {
	if s.Version < 1 {
		return errors.New(`not a saved schedule: it has no "forepass-schedule" version`)
	}
	if s.Scenario.Len() == 0 && s.Scenario.Threads == nil {
		return errors.New(`the schedule has no "scenario"`)
	}
	if s.Version == 1 && s.Scenario.Unmapped {
		return errors.New(`a schedule of version 1 cannot be "unmapped"`)
	}
	if s.Scenario.Procs < 0 || s.Scenario.CPUs < 0 {
		return errors.New("the scenario has a negative number of processors")
	}
	for _, t := range s.Turns {
		if slices.Min(append([]int{t.Thread, t.Op, t.Step}, t.Picks...)) < 0 {
			return errors.New("a turn has a negative number")
		}
	}
	return nil
}
