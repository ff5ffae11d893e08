package verdict_test

import (
	"errors"
	"io/fs"
	"path/filepath"
	"reflect"
	"testing"

	"github.com/forepass/forepass/internal/run/verdict"
)

func TestSendAndRead(t *testing.T) {
	path := filepath.Join(t.TempDir(), "verdict")
	t.Setenv(verdict.Env, path)
	if _, err := verdict.Read(path); !errors.Is(err, fs.ErrNotExist) {
		t.Errorf("a verdict that was never sent gave %v", err)
	}
	want := verdict.Verdict{Failure: "deadlock", Undecided: true, Report: "two\nlines\n"}
	if err := want.Send(); err != nil {
		t.Fatal(err)
	}
	if got, err := verdict.Read(path); !reflect.DeepEqual(got, want) || err != nil {
		t.Errorf("got %v, %v; want %v", got, err, want)
	}
}
