package tracefile

import (
	"context"
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/forepass/forepass/check"
	"github.com/forepass/forepass/internal/run/journal"
)

const (
	header = `{"forepass":1,"spec":"lazy-list"}` + "\n"
	first  = `{"t":0,"th":0,"ev":"new","obj":"head","fields":{"key":0,"next":null,"marked":false}}` + "\n"
	second = `{"t":1,"th":1,"ev":"write","obj":"head","field":"marked","val":true}` + "\n"
)

func write(t *testing.T, dir, name, text string) string {
	t.Helper()
	path := filepath.Join(dir, name)
	if err := os.WriteFile(path, []byte(text), 0o666); err != nil {
		t.Fatal(err)
	}
	return path
}

func checked(t *testing.T, stdin io.Reader, paths ...string) *Source {
	t.Helper()
	s, err := Open(stdin, paths...)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(s.Close)
	if _, err := s.Check(t.Context(), check.Options{}); err != nil {
		t.Fatal(err)
	}
	return s
}

func TestLogsAndStreamsCanBePlayedAgain(t *testing.T) {
	s := checked(t, strings.NewReader(header+second), "-", write(t, t.TempDir(), "log", header+first))
	for range 2 {
		var events journal.Buffer
		err := s.Trace(t.Context()).Play(&events)
		if err != nil || len(events) != 2 || events[0].T != 0 || events[1].T != 1 {
			t.Errorf("got %v and the events %v", err, events)
		}
	}
	done, total := s.Progress()
	if s.Name != "- and 1 more log" || done != int64(len(header+second+header+first)) || total >= 0 {
		t.Errorf("got the name %q, and %d of %d bytes", s.Name, done, total)
	}
}

func TestASpecIsFoundBesideTheTrace(t *testing.T) {
	dir := t.TempDir()
	write(t, dir, "mine.yaml", `{version: 1, extend: {e: [{from: key, to: next}]}, reach: {r: {root: head, along: e}},
  traversals: {search: {extend: e, reach: r}}}`)
	s := checked(t, nil, write(t, dir, "run", `{"forepass":1,"spec":"mine.yaml"}`+"\n"+first))
	if s.Spec.Name() != "mine" {
		t.Errorf("got the spec %s", s.Spec.Name())
	}
}

func TestAMissingLogIsAnError(t *testing.T) {
	dir := t.TempDir()
	_, err := Open(nil, write(t, dir, "log", header), filepath.Join(dir, "missing"))
	if !errors.Is(err, fs.ErrNotExist) {
		t.Errorf("got %v", err)
	}
}

func TestASilentStreamCanBeGivenUp(t *testing.T) {
	r, w := io.Pipe()
	t.Cleanup(func() { _ = w.Close() })
	s, err := Open(r, "-")
	if err != nil {
		t.Fatal(err)
	}
	defer s.Close()
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := s.Check(ctx, check.Options{}); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func TestAStepThatWasCutOffIsNotPlayed(t *testing.T) {
	for cut, want := range map[string]int{`{"t":1,"th":1,"ev":"wri`: 1, `{"t":2,"th":1,"ev":"wri`: 2} {
		var events journal.Buffer
		err := checked(t, strings.NewReader(header+first+second+cut), "-").Trace(t.Context()).Play(&events)
		if err != nil || len(events) != want {
			t.Errorf("before %s: got %v and %d events, want %d", cut, err, len(events), want)
		}
	}
}
