// Package verdict carries the outcome of a search from a test to the command that started
// it. The exit code and output of go test cannot tell a finding from a crash, or a pass
// from a test that was skipped.
package verdict

import (
	"encoding/json"
	"os"

	"github.com/forepass/forepass/internal/explain/report"
	"github.com/forepass/forepass/internal/text/outfile"
)

// Env is the environment variable that names the file for the verdict.
const Env = "FOREPASS_VERDICT"

// A Verdict is the outcome of one search.
type Verdict struct {
	// Failure names the check that failed or the kind of trouble. It is empty if nothing
	// was found.
	Failure string
	// Undecided is set if a check ran out of its budget, or the search was interrupted.
	Undecided bool
	// Blind is set if no write or synchronisation ran beside another thread.
	Blind bool
	// Report is the text for a person.
	Report string
	// Result is the outcome for a program, in the format of forepass explore.
	Result json.RawMessage `json:",omitempty"`
}

// Send writes the verdict to the file that Env names, if it names one.
func (v Verdict) Send() error {
	path := os.Getenv(Env)
	if path == "" {
		return nil
	}
	data, err := report.Marshal(v)
	if err != nil {
		return err
	}
	return outfile.WriteBytes(path, data)
}

// Read returns the verdict that was sent to a file.
func Read(path string) (Verdict, error) {
	var v Verdict
	data, err := os.ReadFile(path)
	if err != nil {
		return v, err
	}
	err = json.Unmarshal(data, &v)
	return v, err
}
