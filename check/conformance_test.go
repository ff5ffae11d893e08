package check_test

import (
	"encoding/json"
	"os"
	"path/filepath"
	"strconv"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/forepass/forepass/check"
	"github.com/forepass/forepass/trace"
)

const conformance = "testdata/conformance"

func TestConformance(t *testing.T) {
	data, err := os.ReadFile(filepath.Join(conformance, "expected.json"))
	if err != nil {
		t.Fatal(err)
	}
	var expected map[string]map[check.Name]json.RawMessage
	if err := json.Unmarshal(data, &expected); err != nil {
		t.Fatal(err)
	}
	if files, _ := filepath.Glob(filepath.Join(conformance, "*.jsonl")); len(files) != len(expected) {
		t.Fatalf("%d traces, but %d expected results", len(files), len(expected))
	}
	for name, failures := range expected {
		t.Run(name, func(t *testing.T) {
			want, got := map[check.Name]string{}, map[check.Name]string{}
			for name, outcome := range checkFile(t, filepath.Join(conformance, name)).Checks {
				if first, ok := failures[name]; ok {
					want[name] = string(first)
				}
				switch {
				case outcome.Status == check.Unknown:
					got[name] = "unknown"
				case outcome.Status == check.Fail && name == check.Linearizable:
					got[name] = "true"
				case outcome.Status == check.Fail:
					got[name] = strconv.FormatInt(outcome.Findings[0].T, 10)
				}
			}
			if diff := cmp.Diff(want, got); diff != "" {
				t.Errorf("first findings (-want +got):\n%s", diff)
			}
		})
	}
}

func checkFile(t *testing.T, path string) *check.Result {
	t.Helper()
	f, err := os.Open(path)
	if err != nil {
		t.Fatal(err)
	}
	defer f.Close()
	r, err := trace.NewReader(f, path)
	if err != nil {
		t.Fatal(err)
	}
	result, err := check.Trace(t.Context(), r, check.Options{Checks: check.All()})
	if err != nil {
		t.Fatal(err)
	}
	return result
}
