package outcomes_test

import (
	"io"
	"log"
	"log/slog"
	"runtime"
	"strings"
	"testing"

	"github.com/forepass/forepass/internal/testutil/outcomes"
)

// A slowLog lets other goroutines run in the middle of each write, and keeps its last letter.
type slowLog struct{ letters string }

func (l *slowLog) Write(p []byte) (int, error) {
	before := l.letters
	runtime.Gosched()
	line := strings.TrimRight(string(p), "\"}\n")
	l.letters = before + line[len(line)-1:]
	return len(p), nil
}

func TestLoggerLetsOneGoroutineWriteAtATime(t *testing.T) {
	original, output, flags := slog.Default(), log.Writer(), log.Flags()
	defer func() {
		slog.SetDefault(original)
		log.SetOutput(output)
		log.SetFlags(flags)
	}()
	type printer interface{ Print(...any) }
	printing := func(p printer) func(string) { return func(text string) { p.Print(text) } }
	informing := func(h slog.Handler) func(string) { return func(text string) { slog.New(h).Info(text) } }
	for name, newLogger := range map[string]func(io.Writer) func(string){
		"New":            func(w io.Writer) func(string) { return printing(log.New(w, "", 0)) },
		"NewTextHandler": func(w io.Writer) func(string) { return informing(slog.NewTextHandler(w, nil)) },
		"NewJSONHandler": func(w io.Writer) func(string) { return informing(slog.NewJSONHandler(w, nil)) },
		"NewLogLogger": func(w io.Writer) func(string) {
			return printing(slog.NewLogLogger(slog.NewTextHandler(w, nil), slog.LevelInfo))
		},
		"SetOutput": func(w io.Writer) func(string) {
			log.SetOutput(w)
			return printing(log.Default())
		},
		"SetDefault": func(w io.Writer) func(string) {
			slog.SetDefault(slog.New(slog.NewTextHandler(w, nil)))
			return printing(log.Default())
		},
	} {
		t.Run(name, func(t *testing.T) {
			outcomes.Expect(t, func() string {
				var out slowLog
				say := newLogger(&out)
				together(func() { say("a"); say("b") }, func() { say("c") })
				return out.letters
			}, "abc", "acb", "cab")
		})
	}
}

func TestSetOutputWaitsForAWrite(t *testing.T) {
	outcomes.Expect(t, func() [3]string {
		var first, second slowLog
		var atChange string
		logger := log.New(&first, "", 0)
		together(func() { logger.Print("a") }, func() {
			logger.SetOutput(&second)
			atChange = first.letters
		})
		return [3]string{atChange, first.letters, second.letters}
	}, [3]string{"a", "a", ""}, [3]string{"", "", "a"})
}

func TestLoggerGivesBackItsWriter(t *testing.T) {
	outcomes.Expect(t, func() string {
		var out slowLog
		logger := log.New(&out, "", 0)
		if logger.Writer() != &out {
			return "another writer"
		}
		var hidden interface{ Writer() io.Writer } = logger
		_, _ = io.WriteString(hidden.Writer(), "a")
		logger.SetOutput(hidden.Writer())
		logger.Print("b")
		return out.letters
	}, "ab")
}
